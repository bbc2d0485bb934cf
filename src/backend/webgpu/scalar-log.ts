import type { Scalar } from '../operands.js';
import type { WebGpuMachine } from './machine.js';
import { withMapped } from './mapping.js';
import { USAGE } from './memory.js';
import { ONE } from './slots.js';

/** So many entries are kept from one read to the next. After that the oldest are overwritten. */
const ENTRIES = 1024;

/**
 * What some scalars held at chosen places in the caller's encoders. It costs no dispatch. The buffer that those
 * encoders refer to is never mapped, so they may be submitted late, or never.
 */
export class ScalarLog {
  /** An entry starts with a 1, which tells it from a place that no encoder has reached. */
  private readonly scalars: readonly Scalar[];
  private readonly buffer: GPUBuffer;
  private appended = 0;

  constructor(
    private readonly machine: WebGpuMachine,
    scalars: readonly Scalar[],
  ) {
    this.scalars = [ONE, ...scalars];
    this.buffer = machine.memory.allocate('log', 4 * ENTRIES * this.scalars.length, USAGE.copySource);
  }

  append(encoder: GPUCommandEncoder): void {
    const start = (this.appended++ % ENTRIES) * this.scalars.length;
    for (const [n, scalar] of this.scalars.entries()) {
      const { buffer, offset } = this.machine.placeOf(scalar);
      encoder.copyBufferToBuffer(buffer, offset, this.buffer, 4 * (start + n), 4);
    }
  }

  /** The entries that have been submitted since the last call, in no particular order. Calls may overlap. */
  async take(): Promise<number[][]> {
    const { machine, buffer } = this;
    machine.assertUsable();
    const staging = machine.memory.borrow('read-back', buffer.size, USAGE.mapRead);
    machine.submit((encoder) => {
      encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
      encoder.clearBuffer(buffer);
    });
    const entries = await withMapped(
      [staging],
      machine,
      () => machine.assertUsable(),
      ([values]) => this.entriesIn(values),
    );
    machine.memory.giveBack(staging);
    return entries;
  }

  private entriesIn(values: Float32Array): number[][] {
    const width = this.scalars.length;
    const entries: number[][] = [];
    for (let start = 0; start < values.length; start += width)
      if (values[start] === 1) entries.push([...values.subarray(start + 1, start + width)]);
    return entries;
  }
}
