import { Out } from '../arrays';

/** No item: the queue is empty. */
export const EMPTY = -1;

@unmanaged
class Node {
  next: i32 = 0;
  previous: i32 = 0;
  priority: i32 = 0;
}

/**
 * A priority queue of the items 0 to size - 1, for whole priorities that change by small steps. Each priority has a
 * circular list, whose head is node `size + priority`. Equals leave in order of arrival. It lives in an array of
 * i32: two words for its own fields, then three for each node.
 */
@unmanaged
export class BucketQueue {
  private size: i32 = 0;
  /** No item has a higher priority. */
  private top: i32 = 0;

  @inline
  static in(words: Out<i32>): BucketQueue {
    return changetype<BucketQueue>(words);
  }

  clear(size: i32, maxPriority: i32): void {
    this.size = size;
    this.top = 0;
    for (let head = size; head <= size + maxPriority; head++) this.link(head, head);
  }

  @inline
  add(item: i32, priority: i32): void {
    const head = this.size + priority;
    this.link(this.node(head).previous, item);
    this.link(item, head);
    this.node(item).priority = priority;
    this.top = max(this.top, priority);
  }

  @inline
  remove(item: i32): void {
    this.link(this.node(item).previous, this.node(item).next);
  }

  @inline
  change(item: i32, step: i32): void {
    this.remove(item);
    this.add(item, this.node(item).priority + step);
  }

  /** The first item of the highest priority above zero, or EMPTY. It stays in the queue. */
  first(): i32 {
    for (; this.top > 0; this.top--) {
      const item = this.node(this.size + this.top).next;
      if (item < this.size) return item;
    }
    return EMPTY;
  }

  @inline
  private link(before: i32, after: i32): void {
    this.node(before).next = after;
    this.node(after).previous = before;
  }

  @inline
  private node(index: i32): Node {
    return changetype<Node>(changetype<usize>(this) + offsetof<BucketQueue>() + (index as usize) * offsetof<Node>());
  }
}
