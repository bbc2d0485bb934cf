import { unitScale } from './vectors.js';

/** Inverts dense row-major matrices of one size, reusing its work space. */
export class DenseInverter {
  private readonly n: number;
  private readonly a: Float64Array;
  private readonly rowScale: Float64Array;
  private readonly columnScale: Float64Array;
  /** The pivot's column for each row, and its row for each column; -1 where there is none. */
  private readonly columnOf: Int32Array;
  private readonly rowOf: Int32Array;

  constructor(n: number) {
    this.n = n;
    this.a = new Float64Array(n * n);
    this.rowScale = new Float64Array(n);
    this.columnScale = new Float64Array(n);
    this.columnOf = new Int32Array(n);
    this.rowOf = new Int32Array(n);
  }

  /**
   * Replaces the matrix at `offset` by its inverse and returns its rank, by Gauss-Jordan elimination with
   * rook or complete pivoting. Rows and columns are equilibrated first, so `tolerance` is free of their scales.
   * Elimination stops at a smaller pivot, which leaves a generalised inverse (A G A = A) that holds the
   * remaining unknowns at zero. It is symmetric for a semidefinite matrix, whose pivots are on the diagonal.
   */
  invert(values: Float64Array, offset: number, tolerance: number): number {
    const { n, a, rowScale, columnScale, columnOf, rowOf } = this;
    for (let e = 0; e < n * n; e++) a[e] = values[offset + e];
    this.equilibrate();
    columnOf.fill(-1);
    rowOf.fill(-1);
    let rank = 0;
    for (; rank < n; rank++) {
      const pivot = this.dominantDiagonal(tolerance) ?? this.findPivot(tolerance);
      if (pivot < 0) break;
      this.exchange(Math.floor(pivot / n), pivot % n);
    }
    for (let j = 0; j < n; j++) {
      for (let i = 0; i < n; i++) {
        const kept = rowOf[j] >= 0 && columnOf[i] >= 0;
        values[offset + j * n + i] = kept ? columnScale[j] * a[rowOf[j] * n + columnOf[i]] * rowScale[i] : 0;
      }
    }
    return rank;
  }

  /** Ruiz's iteration in powers of two, which is exact and keeps a symmetric matrix symmetric. */
  private equilibrate(): void {
    const { n, a, rowScale, columnScale } = this;
    rowScale.fill(1);
    columnScale.fill(1);
    for (let changed = true, round = 0; changed && round < 12; round++) {
      changed = false;
      for (let i = 0; i < n; i++) {
        const forRow = largestScaled(a, i * n, 1, columnScale) * rowScale[i];
        const forColumn = largestScaled(a, i, n, rowScale) * columnScale[i];
        if (Math.max(forRow, forColumn) < 4 && Math.min(forRow, forColumn) > 0.25) continue;
        rowScale[i] *= unitScale(Math.sqrt(forRow));
        columnScale[i] *= unitScale(Math.sqrt(forColumn));
        changed = true;
      }
    }
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i * n + j] = a[i * n + j] * rowScale[i] * columnScale[j];
  }

  /** The largest diagonal entry left, if nothing in its row or column is much larger. That spares a search of all. */
  private dominantDiagonal(tolerance: number): number | undefined {
    const { n, a, columnOf, rowOf } = this;
    let p = 0;
    let largest = 0;
    for (let i = 0; i < n; i++) {
      if (columnOf[i] >= 0 || rowOf[i] >= 0 || Math.abs(a[i * n + i]) <= largest) continue;
      largest = Math.abs(a[i * n + i]);
      p = i;
    }
    for (let j = 0; j < n; j++) {
      if (
        Math.max(rowOf[j] < 0 ? Math.abs(a[p * n + j]) : 0, columnOf[j] < 0 ? Math.abs(a[j * n + p]) : 0) >
        2 * largest
      )
        return undefined;
    }
    return largest > tolerance ? p * n + p : undefined;
  }

  /** The position of the largest entry left, or -1. The diagonal wins unless it is much smaller. */
  private findPivot(tolerance: number): number {
    const { n, a, columnOf, rowOf } = this;
    let best = -1;
    let largest = tolerance;
    for (let i = 0; i < n; i++) {
      if (columnOf[i] >= 0) continue;
      for (let j = 0; j < n; j++) {
        const size = Math.abs(a[i * n + j]) * (i === j ? 2 : 1);
        if (size > largest && rowOf[j] < 0) {
          largest = size;
          best = i * n + j;
        }
      }
    }
    return best;
  }

  /** Solves equation p for unknown q, and substitutes that into the other equations. */
  private exchange(p: number, q: number): void {
    const { n, a } = this;
    const inverse = 1 / a[p * n + q];
    for (let j = 0; j < n; j++) a[p * n + j] *= -inverse;
    a[p * n + q] = inverse;
    for (let i = 0; i < n; i++) {
      const factor = a[i * n + q];
      if (i === p || factor === 0) continue;
      a[i * n + q] = 0;
      for (let j = 0, to = i * n, from = p * n; j < n; j++) a[to + j] += factor * a[from + j];
    }
    this.columnOf[p] = q;
    this.rowOf[q] = p;
  }
}

/** The largest size in a row or a column of `a`, each entry times its scale. */
function largestScaled(a: Float64Array, first: number, stride: number, scales: Float64Array): number {
  let largest = 0;
  for (let j = 0; j < scales.length; j++) {
    const size = Math.abs(a[first + j * stride]) * scales[j];
    if (size > largest) largest = size;
  }
  return largest;
}

/** c += factor a b, for an m x k block a and a k x n block b at the given offsets. */
export function addBlockProduct(
  c: Float64Array,
  cAt: number,
  factor: number,
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  m: number,
  k: number,
  n: number,
): void {
  let e = 0;
  // Three terms at a time, with b's column held in registers: blocks are 3 or 6 wide more often than not.
  for (; e + 3 <= k; e += 3) {
    for (let s = 0, at = bAt + e * n; s < n; s++, at++) {
      const b0 = factor * b[at];
      const b1 = factor * b[at + n];
      const b2 = factor * b[at + 2 * n];
      for (let to = cAt + s, end = cAt + m * n, from = aAt + e; to < end; to += n, from += k)
        c[to] += a[from] * b0 + a[from + 1] * b1 + a[from + 2] * b2;
    }
  }
  for (; e < k; e++) {
    for (let s = 0; s < n; s++) {
      const weight = factor * b[bAt + e * n + s];
      for (let r = 0; r < m; r++) c[cAt + r * n + s] += a[aAt + r * k + e] * weight;
    }
  }
}
