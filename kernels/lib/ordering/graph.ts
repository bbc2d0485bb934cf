import { Out } from '../arrays';

/** Memory that is handed out in turn, and taken back by resetting `top`. */
@unmanaged
export class Scratch {
  top: Out<i32> = changetype<Out<i32>>(0);
  end: Out<i32> = changetype<Out<i32>>(0);

  static over(memory: Out<i32>, length: i32): Scratch {
    const scratch = changetype<Scratch>(memory);
    scratch.top = memory.at(offsetof<Scratch>() >> 2);
    scratch.end = memory.at(length);
    return scratch;
  }

  take(length: i32): Out<i32> {
    const taken = this.top;
    this.top = taken.at(length);
    return taken;
  }

  filled(length: i32, value: i32): Out<i32> {
    const taken = this.take(length);
    for (let k = 0; k < length; k++) taken[k] = value;
    return taken;
  }

  record<T>(): T {
    return changetype<T>(this.take(offsetof<T>() >> 2));
  }

  get room(): i32 {
    return ((changetype<usize>(this.end) - changetype<usize>(this.top)) >> 2) as i32;
  }
}

/** An undirected graph whose vertices and edges count those of a finer one. `rowPtr` need not start at 0. */
@unmanaged
export class Graph {
  count: i32 = 0;
  totalWeight: i32 = 0;
  rowPtr: Out<i32> = changetype<Out<i32>>(0);
  colIdx: Out<i32> = changetype<Out<i32>>(0);
  weights: Out<i32> = changetype<Out<i32>>(0);
  edgeWeights: Out<i32> = changetype<Out<i32>>(0);

  get entries(): i32 {
    return this.rowPtr[this.count] - this.rowPtr[0];
  }
}
