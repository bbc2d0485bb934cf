import type { Grid } from '../stage/grid.js';
import { createKernel, type KernelSource, runKernels } from '../stage/kernels.js';
import type { PressureSolver } from '../stage/pressure.js';
import type { Fields } from './fields.js';
import advectCode from './shaders/advect.wgsl?raw';
import facesCode from './shaders/faces.wgsl?raw';
import frameCode from './shaders/frame.wgsl?raw';
import inflowCode from './shaders/inflow.wgsl?raw';
import projectCode from './shaders/project.wgsl?raw';
import smokeCode from './shaders/smoke.wgsl?raw';
import velocityCode from './shaders/velocity.wgsl?raw';

export type Step = (encoder: GPUCommandEncoder, solver: PressureSolver) => void;

/** One time step of incompressible flow, in which the pressure solve goes between the page's own kernels. */
export async function createStep(device: GPUDevice, grid: Grid, fields: Fields): Promise<Step> {
  const { frame, velocity, moved, inflow, leftover, pressure, cells, smoke, carried } = fields;
  const shared = frameCode + velocityCode + facesCode;
  const sources: KernelSource[] = [
    { code: advectCode, resources: [velocity, cells, frame, moved] },
    { code: inflowCode, resources: [moved, inflow] },
    { code: projectCode, resources: [moved, cells, pressure, velocity] },
    { code: inflowCode, resources: [velocity, leftover] },
    { code: smokeCode, resources: [velocity, cells, frame, smoke, carried], extent: smoke },
  ];
  const [advect, findInflow, project, findLeftover, carrySmoke] = await Promise.all(
    sources.map((source) => createKernel(device, grid, { ...source, code: shared + source.code })),
  );

  return (encoder, solver) => {
    runKernels(encoder, advect, findInflow);
    solver.encode(encoder);
    runKernels(encoder, project, findLeftover, carrySmoke);
    encoder.copyTextureToTexture({ texture: carried }, { texture: smoke }, [smoke.width, smoke.height]);
  };
}
