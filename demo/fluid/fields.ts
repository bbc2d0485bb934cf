import type { Grid } from '../stage/grid.js';
import { createBuffer } from '../stage/resources.js';
import { inCells, type Stroke } from '../stage/strokes.js';

/** Smoke texels along a cell's side. Fine smoke in a coarse flow is cheap, and looks much like a fine flow. */
const SMOKE_DETAIL = 3;
/** The length of `Frame` in frame.wgsl. */
const FRAME_WORDS = 8;

export interface Frame {
  /** The pointer's path since the frame before. */
  spoon?: Stroke;
  /** In seconds. */
  dt: number;
  time: number;
  swirl: number;
  showDivergence: boolean;
}

export type Fields = ReturnType<typeof createFields>;

/** The whole state of the simulation. It lives on the GPU. */
export function createFields(device: GPUDevice, { width, height, cells }: Grid) {
  const perCell = (label: string, words = 1): GPUBuffer => createBuffer(device, label, words * cells);
  const texture = (label: string, usage: GPUTextureUsageFlags): GPUTexture =>
    device.createTexture({ label, usage, format: 'rgba16float', size: [SMOKE_DETAIL * width, SMOKE_DETAIL * height] });
  return {
    frame: createBuffer(device, 'frame', FRAME_WORDS, GPUBufferUsage.UNIFORM),
    velocity: perCell('velocity', 2),
    moved: perCell('velocity before the projection', 2),
    inflow: perCell('inflow before the projection'),
    leftover: perCell('inflow after the projection'),
    pressure: perCell('pressure'),
    cells: perCell('kinds of cell'),
    wallDistance: perCell('distance to the walls'),
    smoke: texture('smoke', GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST),
    carried: texture('carried smoke', GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_SRC),
  };
}

export function packFrame({ spoon, dt, time, swirl, showDivergence }: Frame, grid: Grid): Float32Array<ArrayBuffer> {
  return Float32Array.of(...inCells(spoon, grid), dt, time, swirl, Number(showDivergence));
}
