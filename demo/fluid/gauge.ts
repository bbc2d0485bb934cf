import type { Solver } from 'vcycle';

export interface Reading {
  /** The root mean square over all cells, per second. */
  divergence: number;
  iterations: number;
  bytesMoved: number;
}

/** Measures the flow itself, so that the comparison does not rest on what a solver says of its own residual. */
export class Gauge {
  private readonly staging: GPUBuffer;

  constructor(
    private readonly device: GPUDevice,
    private readonly leftover: GPUBuffer,
  ) {
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    this.staging = device.createBuffer({ label: 'gauge', size: leftover.size, usage });
  }

  /** Reads the step that was submitted last. One reading must end before the next begins. */
  async read(solver: Solver): Promise<Reading> {
    const { device, leftover, staging } = this;
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(leftover, 0, staging, 0, leftover.size);
    device.queue.submit([encoder.finish()]);
    const [{ iterations, bytesMoved }] = await Promise.all([solver.readStatus(), staging.mapAsync(GPUMapMode.READ)]);
    const cells = new Float32Array(staging.getMappedRange());
    const divergence = Math.sqrt(cells.reduce((sum, value) => sum + value * value, 0) / cells.length);
    staging.unmap();
    return { divergence, iterations, bytesMoved };
  }
}
