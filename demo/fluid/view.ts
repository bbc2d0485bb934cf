import type { Gpu } from '../shell/gpu.js';
import type { Grid } from '../stage/grid.js';
import { createScreen, type Draw } from '../stage/screen.js';
import type { Fields } from './fields.js';
import frameCode from './shaders/frame.wgsl?raw';
import paintCode from './shaders/paint.wgsl?raw';

export function createView(gpu: Gpu, canvas: HTMLCanvasElement, grid: Grid, fields: Fields): Promise<Draw> {
  const bilinear = gpu.device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
  return createScreen(gpu, canvas, grid, {
    code: frameCode + paintCode,
    resources: [fields.frame, fields.smoke, bilinear, fields.leftover, fields.wallDistance],
  });
}
