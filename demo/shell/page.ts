import { byId, element } from './dom.js';
import { messageOf } from './format.js';
import { type Gpu, openGpu } from './gpu.js';
import { withProgress } from './progress.js';

const halt = new AbortController();

/** Aborted once the page cannot go on. */
export const halted = halt.signal;

/** Says what is wrong, and shuts the parts of the page that need a GPU. */
function showNotice(tone: 'calm' | 'fault', title: string, ...details: (Node | string)[]): void {
  const notice = byId('notice');
  notice.replaceChildren(element('strong', {}, title), ' ', ...details);
  notice.classList.toggle('calm', tone === 'calm');
  notice.hidden = false;
  for (const part of document.querySelectorAll<HTMLElement>('.needs-gpu')) part.inert = true;
}

/** Says in the header what the page runs on. */
export function showAdapter(kind: 'hardware' | 'software' | 'none' | 'cpu', text: string): void {
  Object.assign(byId('adapter'), { className: kind, textContent: text });
}

function stop(title: string, detail: string): void {
  halt.abort();
  showNotice('fault', title, detail, element('button', { onclick: () => location.reload() }, 'Reload'));
}

/** Only the first fault is shown, since the rest follow from it. */
export function fail(error: unknown): void {
  if (!halted.aborted) stop('Something went wrong.', messageOf(error));
}

function explainLoss({ message }: GPUDeviceLostInfo): void {
  showAdapter('none', 'Device lost');
  const cause = 'A driver reset, sleep or a lack of memory can do that. Reloading asks for a new one.';
  stop('The WebGPU device was lost.', `${cause} ${message}`);
}

/** Finds the GPU and names it in the header. With none, it says why and adds the page's `advice`. */
export async function connect(...advice: (Node | string)[]): Promise<Gpu | undefined> {
  try {
    const gpu = await withProgress('Starting WebGPU', openGpu);
    if (gpu.software) showAdapter('software', `Software adapter, not a GPU: ${gpu.name}`);
    else showAdapter('hardware', gpu.name);
    gpu.device.lost.then(explainLoss);
    gpu.device.addEventListener('uncapturederror', ({ error }) => fail(error.message));
    return gpu;
  } catch (error) {
    showAdapter('none', 'No WebGPU');
    showNotice('calm', 'WebGPU is not available.', messageOf(error), ' ', ...advice);
    return undefined;
  }
}

/** Starts a page that is of no use without WebGPU. */
export async function runOnGpu(start: (gpu: Gpu) => Promise<void>): Promise<void> {
  const link = (name: string, file: string) => element('a', { href: `./${file}.html` }, name);
  const pages = [link('Heat', 'heat'), ', ', link('Mesh', 'mesh'), ' and ', link('Your matrix', 'matrix')];
  const gpu = await connect(...pages, ' still work, since vcycle also runs on the CPU.');
  if (gpu) await start(gpu).catch(fail);
}
