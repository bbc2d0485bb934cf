import type { Grid } from '../stage/grid.js';
import { createBuffer } from '../stage/resources.js';
import { inCells, type Stroke } from '../stage/strokes.js';
import tankCode from './shaders/tank.wgsl?raw';

/** The lengths in words of the structures in tank.wgsl, and the number of sums that it names. */
const WORDS = { frame: 8, particle: 6, faces: 10, sums: 6 };
/** Particles along a cell's side. */
const PARTICLES_ACROSS = 2;
/** The block of liquid that is let go at the start, in tank heights. */
const DAM = { width: 0.8, height: 0.78 };
/** In tank heights a second squared: a tank some three metres high. */
const GRAVITY = 3;

export interface Frame {
  /** The pointer's path since the frame before. */
  paddle?: Stroke;
  /** In radians. */
  tilt: number;
  /** In seconds. */
  dt: number;
}

/** What both tanks read, so that they get the same input. */
export type Input = ReturnType<typeof createInput>;

export function createInput(device: GPUDevice, { cells }: Grid) {
  return {
    frame: createBuffer(device, 'frame', WORDS.frame, GPUBufferUsage.UNIFORM),
    wallDistance: createBuffer(device, 'distance to the walls', cells),
  };
}

export function packFrame({ paddle, tilt, dt }: Frame, grid: Grid): Float32Array<ArrayBuffer> {
  const gravity = GRAVITY * grid.height;
  return Float32Array.of(...inCells(paddle, grid), gravity * Math.sin(tilt), gravity * Math.cos(tilt), dt);
}

/** The particles, in the columns and rows in which they start. */
export function particleBlock({ height }: Grid): { width: number; height: number } {
  const particlesAlong = (length: number): number => PARTICLES_ACROSS * Math.round(length * height);
  return { width: particlesAlong(DAM.width), height: particlesAlong(DAM.height) };
}

/** From 0 to 1, with no pattern. It moves a particle off the lattice, which the flow would stretch into stripes. */
const jitter = (seed: number): number => Math.abs(1e4 * Math.sin(seed * seed + 1)) % 1;

/** Particles at rest in the bottom left corner, inside the rim. */
export function packDam(grid: Grid): Float32Array<ArrayBuffer> {
  const { width, height } = particleBlock(grid);
  const words = new Float32Array(WORDS.particle * width * height);
  for (let k = 0; k < width * height; k++) {
    const place = [k % width, Math.floor(k / width)];
    const [x, y] = place.map((along, axis) => 1 + (along + jitter(2 * k + axis)) / PARTICLES_ACROSS);
    words.set([x, grid.height - y], WORDS.particle * k);
  }
  return words;
}

/** The WGSL that goes before each of a tank's shaders. */
export function prelude(grid: Grid): string {
  const { width, height } = particleBlock(grid);
  return `const SUMS = ${WORDS.sums};
const PARTICLES_PER_CELL = f32(${PARTICLES_ACROSS ** 2});
const FULL_VOLUME = ${width * height} / PARTICLES_PER_CELL;
${tankCode}`;
}

export type Fields = ReturnType<typeof createFields>;

/** The whole state of one tank. It lives on the GPU. */
export function createFields(device: GPUDevice, grid: Grid) {
  const perCell = (label: string, words = 1): GPUBuffer => createBuffer(device, label, words * grid.cells);
  const block = particleBlock(grid);
  const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
  return {
    particles: createBuffer(device, 'particles', WORDS.particle * block.width * block.height),
    sums: perCell('sums over particles', WORDS.sums),
    faces: perCell('faces', WORDS.faces),
    density: perCell('density'),
    excess: perCell('excess density'),
    cells: perCell('kinds of cell'),
    inflow: perCell('inflow'),
    pressure: perCell('pressure'),
    volume: createBuffer(device, 'volume', 1),
    look: device.createTexture({ label: 'look', usage, format: 'rgba16float', size: [grid.width, grid.height] }),
  };
}
