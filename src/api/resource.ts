import { VcycleError } from '../errors.js';
import { Monitor, type Watch } from '../monitor.js';

/**
 * What solvers, preconditioners and factorisations share: they hold memory until they are destroyed, and their calls
 * take effect in order.
 */
export abstract class Resource {
  private last: Promise<unknown> = Promise.resolve();
  private readonly life = new AbortController();

  /** Frees the memory. Work in progress stops and rejects, and so does any later call. */
  destroy(): void {
    this.life.abort();
    this.release();
  }

  /** The same as `destroy`, for a `using` declaration. */
  [Symbol.dispose](): void {
    this.destroy();
  }

  /** @internal Frees whatever is held now. It may be called more than once. */
  protected abstract release(): void;

  /** @internal Throws the fault of the device that it runs on, if there has been one. */
  protected abstract assertSound(): void;

  /** @internal The gate of every call. Once it has thrown, it always throws. */
  protected assertUsable(): void {
    this.assertAlive();
    this.assertSound();
  }

  /** @internal */
  protected get isDestroyed(): boolean {
    return this.life.signal.aborted;
  }

  /** @internal */
  protected assertAlive(): void {
    if (this.isDestroyed)
      throw new VcycleError(
        'destroyed',
        'This solver, preconditioner or factorisation has been destroyed. Create a new one.',
      );
  }

  /** @internal A monitor that `destroy` aborts too, so that no work runs on for nobody. */
  protected monitor(watch?: Watch, ...others: AbortSignal[]): Monitor {
    return new Monitor(watch, this.life.signal, ...others);
  }

  /** @internal */
  protected enqueue<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(async () => {
      this.assertUsable();
      try {
        return await task();
      } finally {
        // What the task loaded after `destroy` is freed too, and whatever fault that caused is named rightly.
        if (this.isDestroyed) this.release();
        this.assertAlive();
      }
    });
    this.last = result.catch(() => {});
    return result;
  }
}
