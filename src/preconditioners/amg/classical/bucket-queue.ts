/** No item: the queue is empty. */
export const EMPTY = -1;

/**
 * A priority queue of the items 0 to size - 1, for whole priorities that change by small steps. Each
 * priority has a circular list, whose head is node `size + priority`. Equals leave in order of arrival.
 */
export class BucketQueue {
  private readonly size: number;
  private readonly priority: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** No item has a higher priority. */
  private top = 0;

  constructor(size: number, maxPriority: number) {
    const nodes = size + maxPriority + 1;
    this.size = size;
    this.priority = new Int32Array(size);
    this.next = new Int32Array(nodes);
    this.previous = new Int32Array(nodes);
    for (let head = size; head < nodes; head++) {
      this.next[head] = head;
      this.previous[head] = head;
    }
  }

  add(item: number, priority: number): void {
    const head = this.size + priority;
    const last = this.previous[head];
    this.next[last] = item;
    this.previous[item] = last;
    this.next[item] = head;
    this.previous[head] = item;
    this.priority[item] = priority;
    if (priority > this.top) this.top = priority;
  }

  remove(item: number): void {
    this.next[this.previous[item]] = this.next[item];
    this.previous[this.next[item]] = this.previous[item];
  }

  change(item: number, step: number): void {
    this.remove(item);
    this.add(item, this.priority[item] + step);
  }

  /** The first item of the highest priority above zero, or EMPTY. It stays in the queue. */
  first(): number {
    for (; this.top > 0; this.top--) {
      const item = this.next[this.size + this.top];
      if (item < this.size) return item;
    }
    return EMPTY;
  }
}
