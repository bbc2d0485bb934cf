// What can be told about a square scalar matrix in a pass or two over its entries.
import { type Csr, find } from './csr.js';
import { unitScale } from './vectors.js';

export interface Properties {
  /** Rows that fix their unknown on their own: identity rows, and penalty rows with a huge diagonal. */
  readonly dirichlet: Int32Array;
  /** The first entry that differs from its mirror image, Dirichlet unknowns aside. Absent if A is symmetric. */
  readonly asymmetry?: { readonly row: number; readonly column: number };
  /** The first row that has entries but a zero diagonal. */
  readonly zeroDiagonal?: number;
  /** Whether the diagonal entries of the other rows have one sign, as in a definite matrix. */
  readonly oneSign: boolean;
  /** The greatest ratio of a row's other entries, summed by size, to its diagonal. */
  readonly offDiagonalRatio: number;
  /** The power of two that centres the rows' sizes on 1. */
  readonly scale: number;
  /** The ratio of the largest row to the smallest. */
  readonly spread: number;
  /** The most entries in one row. */
  readonly longestRow: number;
}

/** A penalty this many times its row's other entries makes it a Dirichlet row. */
export const PENALTY = 1e12;
/** Mirror entries may differ by f32 rounding, or by f64 rounding of the diagonals beside them. */
const ENTRY_TOLERANCE = 3e-7;
const DIAGONAL_TOLERANCE = 1e-13;
/** Difference form adds a_ij x_i to a row and takes it off again, which costs digits where a_ij dwarfs a_ii. */
const MAX_OFF_DIAGONAL_RATIO = 32;

/** Symmetric with a diagonal of one sign: what a definite matrix looks like without factorising it. */
export const looksDefinite = ({ asymmetry, oneSign }: Properties): boolean => !asymmetry && oneSign;

export const allowsDifferenceForm = ({ offDiagonalRatio }: Properties): boolean =>
  offDiagonalRatio <= MAX_OFF_DIAGONAL_RATIO;

export function propertiesOf(A: Csr): Properties {
  const { rows, rowPtr, colIdx, values } = A;
  const d = new Float64Array(rows);
  const isDirichlet = new Uint8Array(rows);
  const dirichlet: number[] = [];
  const free = new Extremes();
  const all = new Extremes();
  let zeroDiagonal: number | undefined;
  let signs = 0;
  let longestRow = 0;
  let offDiagonalRatio = 0;
  for (let i = 0; i < rows; i++) {
    longestRow = Math.max(longestRow, rowPtr[i + 1] - rowPtr[i]);
    let others = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (colIdx[k] === i) d[i] = values[k];
      else others += Math.abs(values[k]);
    }
    const own = Math.abs(d[i]);
    if (own === 0 && others === 0) continue;
    all.include(Math.max(own, others));
    if (own > PENALTY * others) {
      isDirichlet[i] = 1;
      dirichlet.push(i);
      continue;
    }
    free.include(Math.max(own, others));
    offDiagonalRatio = Math.max(offDiagonalRatio, others / own);
    if (own === 0) zeroDiagonal ??= i;
    else signs |= d[i] > 0 ? 1 : 2;
  }
  return {
    dirichlet: Int32Array.from(dirichlet),
    asymmetry: findAsymmetry(A, d, isDirichlet),
    zeroDiagonal,
    oneSign: signs !== 3 && zeroDiagonal === undefined,
    offDiagonalRatio,
    scale: unitScale(free.middle() || all.middle()),
    spread: all.largest / all.smallest,
    longestRow,
  };
}

class Extremes {
  smallest = Number.POSITIVE_INFINITY;
  largest = 0;

  include(size: number): void {
    if (size < this.smallest) this.smallest = size;
    if (size > this.largest) this.largest = size;
  }

  middle(): number {
    return this.largest && Math.sqrt(this.smallest) * Math.sqrt(this.largest);
  }
}

function findAsymmetry(A: Csr, d: Float64Array, isDirichlet: Uint8Array): Properties['asymmetry'] {
  const { rows, rowPtr, colIdx, values } = A;
  // Rows are met in order, so where the pattern is symmetric a row's next entry is the one sought.
  const next = rowPtr.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const mirror = next[j] < rowPtr[j + 1] && colIdx[next[j]] === i ? next[j] : find(A, j, i);
      if (mirror >= 0) next[j] = mirror + 1;
      const difference = Math.abs(values[k] - (mirror < 0 ? 0 : values[mirror]));
      if (difference === 0 || isDirichlet[i] || isDirichlet[j]) continue;
      const beside = Math.sqrt(Math.abs(d[i])) * Math.sqrt(Math.abs(d[j]));
      if (difference > ENTRY_TOLERANCE * Math.abs(values[k]) + DIAGONAL_TOLERANCE * beside)
        return { row: i, column: j };
    }
  }
  return undefined;
}
