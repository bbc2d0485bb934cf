import { Out } from '../arrays';
import { Scratch } from './graph';

/** Vertices by a gain that only rises, the greatest first. */
@unmanaged
export class GainHeap {
  size: i32 = 0;
  private vertices: Out<i32> = changetype<Out<i32>>(0);
  private gains: Out<i32> = changetype<Out<i32>>(0);
  private placeOf: Out<i32> = changetype<Out<i32>>(0);

  static take(count: i32, scratch: Scratch): GainHeap {
    const heap = scratch.record<GainHeap>();
    heap.size = 0;
    heap.vertices = scratch.take(count);
    heap.gains = scratch.take(count);
    heap.placeOf = scratch.take(count);
    return heap;
  }

  push(v: i32, gain: i32): void {
    this.siftUp(this.size++, v, gain);
  }

  raise(v: i32, by: i32): void {
    const place = this.placeOf[v];
    this.siftUp(place, v, this.gains[place] + by);
  }

  pop(): i32 {
    const gains = this.gains;
    const top = this.vertices[0];
    const size = --this.size;
    const gain = gains[size];
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      child += i32(gains[child + 1] > gains[child]);
      if (gains[child] <= gain) break;
      this.put(place, this.vertices[child], gains[child]);
      place = child;
    }
    this.put(place, this.vertices[size], gain);
    return top;
  }

  /** It passes its equals, so that a search goes on where it last moved. */
  private siftUp(from: i32, v: i32, gain: i32): void {
    let place = from;
    while (place > 0) {
      const above = (place - 1) >> 1;
      if (this.gains[above] > gain) break;
      this.put(place, this.vertices[above], this.gains[above]);
      place = above;
    }
    this.put(place, v, gain);
  }

  @inline
  private put(place: i32, v: i32, gain: i32): void {
    this.vertices[place] = v;
    this.gains[place] = gain;
    this.placeOf[v] = place;
  }
}
