import type { Csr } from '../matrix/csr.js';

/** Values for the matrix, and the number of the call that gave them. */
export interface Values {
  readonly call: number;
  /** Throws where the values came from the GPU and were lost or not finite. They are the latest all the same. */
  entries(): Csr;
}

/**
 * The one record of a solver's latest accepted values. Calls are numbered as they are made, and the highest number
 * wins, whenever its values are accepted. A call that is refused or aborted never gets that far, so it leaves no trace.
 */
export class LatestValues {
  private calls = 0;
  private accepted: Values;

  constructor(entries: Csr) {
    this.accepted = { call: 0, entries: () => entries };
  }

  get latest(): Values {
    return this.accepted;
  }

  nextCall(): number {
    return ++this.calls;
  }

  /** The values of a call that is being made now. */
  propose(entries: Csr): Values {
    return { call: this.nextCall(), entries: () => entries };
  }

  /** The values that would be in force if these were accepted. */
  latestWith(values: Values): Values {
    return values.call > this.accepted.call ? values : this.accepted;
  }

  accept(values: Values): void {
    this.accepted = this.latestWith(values);
  }
}
