/** A binary heap of the integers below `capacity`, least key first. */
export class MinHeap {
  size = 0;
  private readonly items: Int32Array;
  private readonly keys: Float64Array;
  /** Where each item is in `items`, or -1. */
  private readonly slotOf: Int32Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
    this.keys = new Float64Array(capacity);
    this.slotOf = new Int32Array(capacity).fill(-1);
  }

  get leastKey(): number {
    return this.size > 0 ? this.keys[0] : Number.POSITIVE_INFINITY;
  }

  /** Adds `item`, or lowers its key if it is there already. */
  offer(item: number, key: number): void {
    const { items, keys, slotOf } = this;
    let slot = slotOf[item] < 0 ? this.size++ : slotOf[item];
    while (slot > 0) {
      const parent = (slot - 1) >> 1;
      if (keys[parent] <= key) break;
      this.put(slot, items[parent], keys[parent]);
      slot = parent;
    }
    this.put(slot, item, key);
  }

  pop(): number {
    const { items, keys } = this;
    const least = items[0];
    const last = --this.size;
    let slot = 0;
    for (let child = 1; child < last; child = 2 * slot + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      this.put(slot, items[child], keys[child]);
      slot = child;
    }
    this.put(slot, items[last], keys[last]);
    this.slotOf[least] = -1;
    return least;
  }

  clear(): void {
    while (this.size > 0) this.slotOf[this.items[--this.size]] = -1;
  }

  private put(slot: number, item: number, key: number): void {
    this.items[slot] = item;
    this.keys[slot] = key;
    this.slotOf[item] = slot;
  }
}
