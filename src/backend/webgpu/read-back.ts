import { destroyedAtWork } from '../backend.js';
import type { Region } from './bindings.js';
import type { WebGpuMachine } from './machine.js';
import { withMapped } from './mapping.js';
import { USAGE } from './memory.js';
import { ONE } from './slots.js';

/**
 * One read of a machine's buffers, as they stand at a chosen place in the queue. The last copy that is submitted
 * before `result` is called counts, and there must be one.
 */
export class ReadBack {
  /**
   * Where the copies go. A caller may submit its encoder at any later time, and a buffer that was mapped or destroyed
   * by then would void that whole submit. So these are never mapped, and last as long as the machine.
   */
  private readonly snapshots: Region[];
  /** These are not the machine's, so that a read on its way outlives it. */
  private staging: GPUBuffer[] = [];
  private destroyed = false;

  constructor(
    private readonly machine: WebGpuMachine,
    private readonly regions: readonly Region[],
  ) {
    machine.assertUsable();
    this.snapshots = regions.map(({ size }) => ({
      buffer: machine.memory.borrow('snapshot', size, USAGE.copySource),
      offset: 0,
      size,
    }));
  }

  /** Encodes a copy into an encoder that may be submitted late, or never. */
  copy(encoder: GPUCommandEncoder): void {
    for (const [n, region] of this.regions.entries()) copyRegion(encoder, region, this.snapshots[n].buffer);
  }

  /** Submits a copy now. Any fault is left for `result` to throw. */
  submitCopy(): void {
    if (!this.machine.fault) this.machine.submit((encoder) => this.copy(encoder));
  }

  /** The values of each region. To be called once, and before the machine is destroyed. */
  async result(): Promise<Float32Array[]> {
    const { machine, regions } = this;
    this.assertAlive();
    // A lost device may answer with zeros, so a known number goes along.
    const sources = [{ ...machine.placeOf(ONE), size: 4 }, ...this.snapshots];
    machine.submit((encoder) => {
      const usage = USAGE.mapRead | USAGE.copyTarget;
      this.staging = sources.map(({ size }) =>
        machine.context.device.createBuffer({ label: 'vcycle read-back', size: Math.max(size, 4), usage }),
      );
      for (const [n, source] of sources.entries()) copyRegion(encoder, source, this.staging[n]);
    });
    return withMapped(
      this.staging,
      machine,
      () => this.assertAlive(),
      ([[one], ...contents]) => {
        if (one !== 1) throw machine.context.lose('it returned no results');
        return contents.map((values, n) => values.slice(0, regions[n].size / 4));
      },
    );
  }

  destroy(): void {
    this.destroyed = true;
    for (const buffer of this.staging.splice(0)) buffer.destroy();
    for (const { buffer } of this.snapshots.splice(0)) this.machine.memory.giveBack(buffer);
  }

  private assertAlive(): void {
    if (this.destroyed) throw destroyedAtWork();
  }
}

function copyRegion(encoder: GPUCommandEncoder, { buffer, offset, size }: Region, target: GPUBuffer): void {
  encoder.copyBufferToBuffer(buffer, offset, target, 0, size);
}
