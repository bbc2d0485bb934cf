import { codeLoader, currentCode, provideCode } from './code.js';

const loadCode = /* @__PURE__ */ codeLoader(
  () => import('./generated/binary.js'),
  () => import('./generated/fallback.js'),
);

/** To be awaited before any kernel for matrices is called. */
export async function loadKernels(): Promise<void> {
  if (!currentCode()) provideCode(await loadCode());
}
