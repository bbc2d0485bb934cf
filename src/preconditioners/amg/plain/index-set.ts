/** A set of the indices below a bound, which keeps their order of arrival and empties in the time it took to fill. */
export class IndexSet {
  /** The first `size` are in the set. */
  readonly members: Int32Array;
  size = 0;
  private readonly present: Uint8Array;

  constructor(bound: number) {
    this.members = new Int32Array(bound);
    this.present = new Uint8Array(bound);
  }

  /** Whether the index is new. */
  add(index: number): boolean {
    if (this.present[index]) return false;
    this.present[index] = 1;
    this.members[this.size++] = index;
    return true;
  }

  /** Keeps the `size` oldest members. */
  truncate(size: number): void {
    while (this.size > size) this.present[this.members[--this.size]] = 0;
  }
}
