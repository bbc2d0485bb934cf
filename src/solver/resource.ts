import { VcycleError } from '../errors.js';

/** Something that holds GPU memory. Its work runs one task at a time, in the order of the calls. */
export abstract class Resource {
  private last: Promise<unknown> = Promise.resolve();
  private readonly life = new AbortController();

  /** Frees the GPU memory. Work in progress rejects, and so does any later call. */
  destroy(): void {
    this.life.abort();
    this.release();
  }

  [Symbol.dispose](): void {
    this.destroy();
  }

  /** @internal Frees whatever is held now. It may be called more than once. */
  protected abstract release(): void;

  /** @internal */
  protected assertAlive(): void {
    if (this.life.signal.aborted)
      throw new VcycleError('destroyed', 'This solver or preconditioner has been destroyed. Create a new one.');
  }

  /** @internal Runs a set-up under a signal that also `destroy` aborts, so that it does not run on for nobody. */
  protected async whileAlive<T>(
    signal: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const either = AbortSignal.any([this.life.signal, ...(signal ? [signal] : [])]);
    return work(either).catch((error) => {
      this.assertAlive();
      throw error;
    });
  }

  /** @internal */
  protected enqueue<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(async () => {
      this.assertAlive();
      try {
        return await task();
      } finally {
        // What the task loaded after `destroy` is freed too, and whatever fault that caused is named rightly.
        if (this.life.signal.aborted) this.release();
        this.assertAlive();
      }
    });
    this.last = result.catch(() => {});
    return result;
  }
}
