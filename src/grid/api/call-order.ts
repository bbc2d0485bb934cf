import type { WebGpuMachine } from '../../backend/webgpu/machine.js';

type Work = (encoder: GPUCommandEncoder) => void;

/**
 * Keeps our own GPU work in the order of the calls, among work in the caller's encoders. They may submit an encoder at
 * any time before they next await, so until then work that must follow it has to wait, or to join it.
 */
export class CallOrder {
  /** The caller's latest encoder, until they next await. */
  private open?: GPUCommandEncoder;
  private readonly waiting: [WebGpuMachine, Work][] = [];

  /** To be called before anything is put into the caller's encoder. */
  enter(encoder: GPUCommandEncoder): void {
    if (encoder === this.open) for (const [, work] of this.waiting.splice(0)) work(encoder);
    else this.submitWaiting();
    if (!this.open) queueMicrotask(() => this.leave());
    this.open = encoder;
  }

  /** Resolves once the work is in the queue. A fault is left for the machine's next read to throw. */
  async add(machine: WebGpuMachine, work: Work): Promise<void> {
    this.waiting.push([machine, work]);
    if (!this.open) this.submitWaiting();
  }

  private leave(): void {
    this.open = undefined;
    this.submitWaiting();
  }

  private submitWaiting(): void {
    for (const [machine, work] of this.waiting.splice(0)) if (!machine.fault) machine.submit(work);
  }
}
