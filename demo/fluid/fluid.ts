import { Cell } from 'vcycle/grid';
import type { Gpu } from '../shell/gpu.js';
import type { Grid } from '../stage/grid.js';
import { Jacobi } from '../stage/jacobi.js';
import { createMultigrid } from '../stage/multigrid.js';
import type { Scheme } from '../stage/pressure.js';
import type { Walls } from '../stage/walls.js';
import { createFields, type Frame, packFrame } from './fields.js';
import { createStep } from './simulation.js';
import { createView } from './view.js';

export type Fluid = Awaited<ReturnType<typeof createFluid>>;

/** The simulation with its solvers and its picture. */
export async function createFluid(gpu: Gpu, canvas: HTMLCanvasElement, grid: Grid) {
  const { device } = gpu;
  const fields = createFields(device, grid);
  const [multigrid, jacobi, step, draw] = await Promise.all([
    createMultigrid(device, grid, fields),
    Jacobi.create(device, grid, fields),
    createStep(device, grid, fields),
    createView(gpu, canvas, grid, fields),
  ]);
  const solvers = { multigrid, jacobi };

  /** The next frame's picture, flow and pressure all meet these walls. */
  function setWalls({ distance }: Walls): void {
    const cells = Uint32Array.from(distance, (toWall) => (toWall < 0 ? Cell.Solid : Cell.Free));
    device.queue.writeBuffer(fields.cells, 0, cells);
    device.queue.writeBuffer(fields.wallDistance, 0, distance);
  }

  /** Draws a frame, after a time step if there is a `scheme` to take it with. */
  function submit(frame: Frame, scheme?: Scheme): void {
    device.queue.writeBuffer(fields.frame, 0, packFrame(frame, grid));
    const encoder = device.createCommandEncoder();
    if (scheme) step(encoder, solvers[scheme]);
    draw(encoder);
    device.queue.submit([encoder.finish()]);
  }

  return { fields, solvers, setWalls, submit };
}
