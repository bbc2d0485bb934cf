import type { VcycleError } from '../../errors.js';
import type { DeviceContext } from './context.js';

/**
 * The fault state of a machine and all its branches. The first fault sticks: WebGPU drops every command that uses
 * an invalid object, so whatever is read afterwards may be stale.
 */
export class Faults {
  private found?: VcycleError;
  /** Resolves once the device has reported on all the calls watched so far. */
  private reported: Promise<void> = Promise.resolve();
  private watching = false;

  constructor(private readonly context: DeviceContext) {}

  /** The fault, as far as the device has reported. */
  get known(): VcycleError | undefined {
    return this.context.lost ?? this.found;
  }

  /** Runs `calls` on the device, and keeps any fault that they cause. They must not await. */
  watch<T>(calls: () => T): T {
    if (this.watching) return calls();
    this.watching = true;
    const closeScopes = this.context.openErrorScopes();
    try {
      return calls();
    } finally {
      this.watching = false;
      // In the order of the calls, since a failed allocation makes later calls fail for a less helpful reason.
      this.reported = Promise.all([closeScopes(), this.reported]).then(([fault]) => {
        this.found ??= fault;
      });
    }
  }

  /** Waits for the device's report on the calls so far, and throws the fault if there is one. */
  async check(): Promise<void> {
    await this.context.unlessLost(this.reported);
    if (this.found) throw await this.context.blame(this.found);
  }
}
