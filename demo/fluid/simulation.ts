import type { Solver } from 'vcycle';
import type { Grid } from '../stage/grid.js';
import type { Fields } from './fields.js';
import { createKernel, type KernelSource, runKernels } from './kernels.js';
import { fixedWork } from './pressure.js';
import advectCode from './shaders/advect.wgsl?raw';
import inflowCode from './shaders/inflow.wgsl?raw';
import projectCode from './shaders/project.wgsl?raw';
import smokeCode from './shaders/smoke.wgsl?raw';

export type Step = (encoder: GPUCommandEncoder, solver: Solver, iterations: number) => void;

/** One time step of incompressible flow, in which vcycle's solve goes between the page's own kernels. */
export async function createStep(device: GPUDevice, grid: Grid, fields: Fields): Promise<Step> {
  const { frame, velocity, moved, inflow, leftover, pressure, solid, smoke, carried } = fields;
  const sources: KernelSource[] = [
    { code: advectCode, resources: [velocity, solid, frame, moved] },
    { code: inflowCode, resources: [moved, inflow] },
    { code: projectCode, resources: [moved, solid, pressure, velocity] },
    { code: inflowCode, resources: [velocity, leftover] },
    { code: smokeCode, resources: [velocity, solid, frame, smoke, carried], extent: smoke },
  ];
  const [advect, findInflow, project, findLeftover, carrySmoke] = await Promise.all(
    sources.map((source) => createKernel(device, grid, source)),
  );

  return (encoder, solver, iterations) => {
    runKernels(encoder, advect, findInflow);
    // The last frame's pressure is the first guess.
    solver.encode(encoder, { b: inflow, x: pressure }, fixedWork(iterations));
    runKernels(encoder, project, findLeftover, carrySmoke);
    encoder.copyTextureToTexture({ texture: carried }, { texture: smoke }, [smoke.width, smoke.height]);
  };
}
