import type { Gpu } from '../shell/gpu.js';
import type { Grid } from '../stage/grid.js';
import { createKernel, type KernelSource, runKernels } from '../stage/kernels.js';
import type { PressureEquation, PressureSolver } from '../stage/pressure.js';
import { createScreen, type Draw } from '../stage/screen.js';
import { createFields, type Input, packDam, particleBlock, prelude } from './fields.js';
import gatherCode from './shaders/gather.wgsl?raw';
import inflowCode from './shaders/inflow.wgsl?raw';
import lookCode from './shaders/look.wgsl?raw';
import moveCode from './shaders/move.wgsl?raw';
import paintCode from './shaders/paint.wgsl?raw';
import projectCode from './shaders/project.wgsl?raw';
import splatCode from './shaders/splat.wgsl?raw';

export interface Tank<Solver> {
  solver: Solver;
  /** Puts the liquid back behind its dam. */
  refill(): void;
  step(encoder: GPUCommandEncoder): void;
  draw: Draw;
}

/** A liquid of particles on a grid. Tanks differ in nothing but `createSolver`. */
export async function createTank<Solver extends PressureSolver>(
  { gpu, grid, input }: { gpu: Gpu; grid: Grid; input: Input },
  canvas: HTMLCanvasElement,
  createSolver: (device: GPUDevice, grid: Grid, equation: PressureEquation) => Promise<Solver>,
): Promise<Tank<Solver>> {
  const { device } = gpu;
  const { frame, wallDistance } = input;
  const { particles, sums, faces, density, excess, cells, inflow, pressure, volume, look } = createFields(device, grid);
  const [shared, extent] = [prelude(grid), particleBlock(grid)];
  const sources: KernelSource[] = [
    { code: splatCode, resources: [particles, sums], extent },
    { code: gatherCode, resources: [frame, sums, wallDistance, faces, density, cells] },
    { code: inflowCode, resources: [frame, faces, density, cells, excess, inflow, volume] },
    { code: projectCode, resources: [frame, pressure, excess, cells, faces] },
    { code: moveCode, resources: [frame, faces, cells, density, particles], extent },
    { code: lookCode, resources: [sums, faces, density, cells, look] },
  ];
  const bilinear = device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
  const [solver, draw, [splat, gather, findInflow, project, move, findLook]] = await Promise.all([
    createSolver(device, grid, { cells, inflow, pressure }),
    createScreen(gpu, canvas, grid, { code: shared + paintCode, resources: [look, bilinear, wallDistance, volume] }),
    Promise.all(sources.map((source) => createKernel(device, grid, { ...source, code: shared + source.code }))),
  ]);

  const refill = (): void => {
    device.queue.writeBuffer(particles, 0, packDam(grid));
    device.queue.writeBuffer(pressure, 0, new Float32Array(grid.cells));
  };
  const step = (encoder: GPUCommandEncoder): void => {
    encoder.clearBuffer(sums);
    encoder.clearBuffer(volume);
    runKernels(encoder, splat, gather, findInflow);
    solver.encode(encoder);
    runKernels(encoder, project, move, findLook);
  };
  refill();
  return { solver, refill, step, draw };
}
