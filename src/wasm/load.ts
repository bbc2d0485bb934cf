import { type Code, currentCode, type Growable, growableMemory, link, provideCode } from './code.js';

let loading: Promise<void> | undefined;

/** To be awaited before any kernel is called. The code is in chunks of its own, of which one is ever fetched. */
export async function loadKernels(): Promise<void> {
  if (currentCode()) return;
  loading ??= compile()
    .catch(() => import('./generated/fallback.js'))
    .then(({ ...code }) => provideCode(code))
    .finally(() => {
      loading = undefined;
    });
  return loading;
}

/** It rejects under a content security policy that forbids WebAssembly, and where SIMD or shared memory is missing. */
async function compile(): Promise<Code> {
  const { BINARY } = await import('./generated/binary.js');
  const text = atob(BINARY);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
  const module = await WebAssembly.compile(bytes);
  link(module, (growableMemory() as Growable).memory);
  return { module };
}
