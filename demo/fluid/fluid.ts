import type { Gpu } from '../shell/gpu.js';
import type { Grid } from '../stage/grid.js';
import type { Draw } from '../stage/screen.js';
import { Stencil } from '../stage/stencil.js';
import { createFields, type Fields, type Frame, packFrame } from './fields.js';
import { createPressureSolvers, type PressureSolvers, type Scheme } from './pressure.js';
import { createStep, type Step } from './simulation.js';
import { createView } from './view.js';
import { pressureValues, Walls } from './walls.js';

/** The simulation with its walls, its solvers and its picture. */
export class Fluid {
  private solid = new Uint32Array();

  static async create(gpu: Gpu, canvas: HTMLCanvasElement, grid: Grid): Promise<Fluid> {
    const { device } = gpu;
    const [walls, stencil, fields] = [new Walls(grid), new Stencil(grid), createFields(device, grid)];
    const solid = walls.solidCells();
    const [solvers, step, draw] = await Promise.all([
      createPressureSolvers(device, stencil.matrix(pressureValues(stencil, solid))),
      createStep(device, grid, fields),
      createView(gpu, canvas, grid, fields),
    ]);
    const fluid = new Fluid(walls, fields, solvers, { device, grid, stencil, step, draw });
    fluid.setSolid(solid);
    fluid.showWalls();
    return fluid;
  }

  private constructor(
    readonly walls: Walls,
    readonly fields: Fields,
    readonly solvers: PressureSolvers,
    private readonly parts: { device: GPUDevice; grid: Grid; stencil: Stencil; step: Step; draw: Draw },
  ) {}

  /** Draws a frame, after a time step if there is a `solve` to take it with. */
  submit(frame: Frame, solve?: { scheme: Scheme; iterations: number }): void {
    const { device, grid, step, draw } = this.parts;
    device.queue.writeBuffer(this.fields.frame, 0, packFrame(frame, grid));
    const encoder = device.createCommandEncoder();
    if (solve) step(encoder, this.solvers[solve.scheme], solve.iterations);
    draw(encoder);
    device.queue.submit([encoder.finish()]);
  }

  /** Puts the walls in the picture at once. The flow meets them after `rebuild`. */
  showWalls(): void {
    this.parts.device.queue.writeBuffer(this.fields.wallDistance, 0, this.walls.distance);
  }

  /** Gives the solvers the walls as they are now. The frames go on meanwhile. */
  async rebuild(): Promise<void> {
    const solid = this.walls.solidCells();
    const values = pressureValues(this.parts.stencil, solid);
    // A face that is open to the flow but shut in the matrix would get a wild pressure gradient. So until the change-over
    // the flow keeps out of both the old walls and the new.
    this.setSolid(solid.map((isSolid, cell) => isSolid | this.solid[cell]));
    await Promise.all([this.solvers.amg.rebuild(values), this.solvers.jacobi.rebuild(values)]);
    this.setSolid(solid);
  }

  private setSolid(solid: Uint32Array<ArrayBuffer>): void {
    this.solid = solid;
    this.parts.device.queue.writeBuffer(this.fields.solid, 0, solid);
  }
}
