/** A unit triangle's entries, front after front. U is stored as Uᵀ, so both are lower triangles. */
export interface Triangle {
  /** Each front's rows, as places in the order of the pivots. Its own pivots come first. */
  readonly indices: Int32Array;
  /** Each front's pivot columns, from the diagonal down. The diagonal's place is not used. */
  readonly values: Float64Array;
}

/** Where each front's part of a `Triangle` lies. */
export interface Fronts {
  /** Front s has the pivots from `firstPivot[s]` up to `firstPivot[s + 1]`. */
  readonly firstPivot: Int32Array;
  /** Its number of rows. */
  readonly size: Int32Array;
  readonly firstIndex: Int32Array;
  readonly firstValue: Int32Array;
}

/** The rows or the columns of A, in the order of the pivots, and what each is multiplied by. */
export interface Arrangement {
  readonly order: Int32Array;
  readonly scales: Float64Array;
}

/**
 * L D U = A, once that is permuted and scaled. Where A's pattern makes it singular, they may leave out columns that no
 * solution needs. Plain data, in the arena of the scope that made it.
 */
export interface Factors {
  /** `'cholesky'` is L D Lᵀ with a diagonal D of one sign, null pivots aside, which needs no square roots. */
  readonly method: 'cholesky' | 'ldlt' | 'lu';
  readonly rows: Arrangement;
  readonly columns: Arrangement;
  readonly fronts: Fronts;
  readonly lower: Triangle;
  /** `lower` itself, if A is symmetric. */
  readonly upper: Triangle;
  /** The diagonal of D⁻¹. It is 0 at a null pivot, so a solve gives that unknown the value 0. */
  readonly inverseDiagonal: Float64Array;
  /** Entry k is D⁻¹'s at (k + 1, k), which is 0 unless k begins a 2 x 2 pivot. */
  readonly inverseSubdiagonal: Float64Array;
  /** The places of the pivots that were zero but for rounding, ascending. There are as many as A lacks in rank. */
  readonly nullPivots: Int32Array;
  /** How many numbers L and U hold. */
  readonly entries: number;
  /** How many times a pivot was passed on to a later front. */
  readonly delays: number;
}
