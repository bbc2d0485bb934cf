/** Runs `task` one at a time. Any number of requests during a run lead to just one more. */
export function coalesce(task: () => Promise<void>): () => Promise<void> {
  let last = Promise.resolve();
  let waiting = false;
  return () => {
    if (waiting) return last;
    waiting = true;
    last = last.then(() => {
      waiting = false;
      return task();
    });
    return last;
  };
}

/** A slot for work that newer work makes pointless. */
export class Latest {
  private controller?: AbortController;

  cancel(): void {
    this.controller?.abort();
  }

  /** Cancels the task before. Whatever a cancelled task throws is dropped. */
  async run(task: (signal: AbortSignal) => Promise<void>): Promise<void> {
    this.cancel();
    this.controller = new AbortController();
    const { signal } = this.controller;
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }
}
