// Arrays as kernels see them. Each is only an address in the arena, so indexing costs one load and is not checked.

/** An array that the kernel only reads. */
@unmanaged
export class In<T> {
  @inline
  @operator('[]')
  get(i: i32): T {
    return load<T>(this.address(i));
  }

  /** The entries from i on, as many as fill a vector. */
  @inline
  vector(i: i32): v128 {
    return v128.load(this.address(i));
  }

  /** The entries from i on that fill half a vector, in its lower half. */
  @inline
  halfVector(i: i32): v128 {
    return v128.load64_zero(this.address(i));
  }

  /** Entry i, in every lane. */
  @inline
  splat(i: i32): v128 {
    return v128.load_splat<T>(this.address(i));
  }

  /** The same array, from entry i on. */
  @inline
  from(i: i32): this {
    return changetype<this>(this.address(i));
  }

  @inline
  address(i: i32): usize {
    return changetype<usize>(this) + ((i as usize) << alignof<T>());
  }

  /** Entries i and j of an array of f64, as a vector. */
  @inline
  pair(i: i32, j: i32): v128 {
    return v128.load64_lane(this.address(j), this.halfVector(i), 1);
  }
}

/** An array that the kernel writes, and may read. */
@unmanaged
export class Out<T> extends In<T> {
  @inline
  @operator('[]=')
  set(i: i32, value: T): void {
    store<T>(this.address(i), value);
  }

  @inline
  setVector(i: i32, values: v128): void {
    v128.store(this.address(i), values);
  }

  /** Zeros entries `first` to `last` (exclusive). It is a call, so a loop is quicker for a few. */
  @inline
  clear(first: i32, last: i32): void {
    memory.fill(this.address(first), 0, ((last - first) as usize) << alignof<T>());
  }

  /** Copies the first `count` entries of `source` to its own first. */
  @inline
  copy(source: In<T>, count: i32): void {
    memory.copy(this.address(0), source.address(0), (count as usize) << alignof<T>());
  }

  /** As `from`, for writing: `from` gives an array that can only be read. */
  @inline
  at(i: i32): Out<T> {
    return changetype<Out<T>>(this.address(i));
  }

  /** Entry i gains `value`. The compiler has no `+=` for these arrays. */
  @inline
  add(i: i32, value: T): void {
    store<T>(this.address(i), load<T>(this.address(i)) + value);
  }
}

/** The twin of `Csr`. Of a `Pattern`, the blocks are 1 x 1 and `values` must not be read. */
@unmanaged
export class Matrix {
  readonly rows: i32 = 0;
  readonly cols: i32 = 0;
  readonly blockRows: i32 = 0;
  readonly blockCols: i32 = 0;
  readonly rowPtr: In<i32> = changetype<In<i32>>(0);
  readonly colIdx: In<i32> = changetype<In<i32>>(0);
  readonly values: In<f64> = changetype<In<f64>>(0);
}
