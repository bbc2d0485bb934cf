import type { Gpu } from '../shell/gpu.js';
import type { Grid } from '../stage/grid.js';
import { createBuffer } from '../stage/resources.js';
import { createScreen } from '../stage/screen.js';
import code from './heat.wgsl?raw';

const LAYERS = ['temperature', 'material', 'aggregate'] as const;

/** The cell values that changed, by layer. */
export type Layers = Partial<Record<(typeof LAYERS)[number], GPUAllowSharedBufferSource>>;

/** Gives a function that uploads layers, and has the plate drawn once in the next frame. */
export async function createView(gpu: Gpu, canvas: HTMLCanvasElement, grid: Grid): Promise<(layers: Layers) => void> {
  const { device } = gpu;
  const resources = LAYERS.map((name) => createBuffer(device, name, grid.cells));
  const draw = await createScreen(gpu, canvas, grid, { code, resources });
  let pending: Layers | undefined;

  const flush = (): void => {
    for (const [binding, name] of LAYERS.entries()) {
      const values = pending?.[name];
      if (values) device.queue.writeBuffer(resources[binding], 0, values);
    }
    pending = undefined;
    const encoder = device.createCommandEncoder();
    draw(encoder);
    device.queue.submit([encoder.finish()]);
  };
  const show = (layers: Layers): void => {
    if (!pending) requestAnimationFrame(flush);
    pending = { ...pending, ...layers };
  };
  new ResizeObserver(() => show({})).observe(canvas);
  return show;
}
