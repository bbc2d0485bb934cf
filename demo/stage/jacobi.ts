import type { Grid } from './grid.js';
import code from './jacobi.wgsl?raw';
import { createKernel, type Kernel, runKernels } from './kernels.js';
import type { PressureEquation, PressureSolver, Work } from './pressure.js';
import { createBuffer } from './resources.js';

/** A sweep reads each cell's kind, inflow and pressure, and writes its pressure. Neighbours count as cached. */
const SWEEP_BYTES_PER_CELL = 16;
/** Until multigrid's first status has been read. It is about what its hardest frames are worth. */
const OPENING_SWEEPS = 60;

/** The loop that most fluids on a GPU use: stencil sweeps from one buffer to another and back. */
export class Jacobi implements PressureSolver {
  private sweeps = OPENING_SWEEPS;

  static async create(device: GPUDevice, grid: Grid, { cells, inflow, pressure }: PressureEquation): Promise<Jacobi> {
    const spare = createBuffer(device, 'pressure between sweeps', grid.cells);
    const sweep = (from: GPUBuffer, to: GPUBuffer): Promise<Kernel> =>
      createKernel(device, grid, { code, resources: [cells, inflow, from, to] });
    const thereAndBack = await Promise.all([sweep(pressure, spare), sweep(spare, pressure)]);
    return new Jacobi(thereAndBack, SWEEP_BYTES_PER_CELL * grid.cells);
  }

  private constructor(
    private readonly thereAndBack: Kernel[],
    private readonly sweepBytes: number,
  ) {}

  /** From now on, moves at least as many bytes as `rival`. Sweeps go in pairs, so that they end in `pressure`. */
  match(rival: Work): void {
    this.sweeps = 2 * Math.ceil(rival.bytesMoved / (2 * this.sweepBytes));
  }

  encode(encoder: GPUCommandEncoder): void {
    runKernels(encoder, ...Array.from({ length: this.sweeps }, (_, sweep) => this.thereAndBack[sweep % 2]));
  }

  async readWork(): Promise<Work> {
    return { summary: `${this.sweeps} sweeps`, bytesMoved: this.sweeps * this.sweepBytes };
  }
}
