// Pivots that are alone in their row or column, once those before them are gone. They cause no fill, which the pattern
// of A + Aᵀ cannot show. All of a triangular matrix goes this way, and so do Dirichlet rows whose columns were left in.
import { type Csr, csr, find, range, transpose } from '../matrix/csr.js';
import { reserve, shorten } from '../wasm/scope.js';

/**
 * What surrounds the solve with the core, in the numbering of A's columns:
 *
 *     x = rows b
 *     x_i -= (leading x)_i    for i in sequence
 *     x = core^-1 x
 *     x_i -= (trailing x)_i   for i in sequence
 */
export interface Singletons {
  /** Brings each row to the unknown that it determines, and divides a singleton's by its pivot. */
  readonly rows: Csr;
  /** Strictly triangular in the order of `sequence`. */
  readonly leading: Csr;
  readonly trailing: Csr;
  readonly sequence: Int32Array;
}

export interface Split {
  /** As large as A, with the identity's rows and columns for the singletons. */
  readonly core: Csr;
  /** Absent where the core is A. */
  readonly singletons?: Singletons;
}

const [CORE, LEADING, TRAILING] = [0, 1, 2];

/** Splits a square scalar matrix. Stored zeros are no obstacle to a singleton. */
export function splitOffSingletons(A: Csr): Split {
  const n = A.rows;
  const { inRow, inColumn } = countNonzeros(A);
  if (!hasCoupledSingleton(A, inRow, inColumn)) return { core: A };

  const AT = transpose(A);
  const [rowOf, columnOf] = [new Int32Array(n).fill(-1), new Int32Array(n).fill(-1)];
  const first = peel(A, AT, inRow, columnOf, rowOf).map((row) => columnOf[row]);
  const last = peel(AT, A, inColumn, rowOf, columnOf).reverse();
  const stage = new Uint8Array(n);
  for (const j of first) stage[j] = LEADING;
  for (const j of last) stage[j] = TRAILING;
  pairTheRest(rowOf, columnOf);

  const sequence = new Int32Array(n);
  sequence.set(first);
  for (let j = 0, to = first.length; j < n; j++) if (stage[j] === CORE) sequence[to++] = j;
  sequence.set(last, n - last.length);
  const { core, ...parts } = distribute(A, rowOf, stage);
  return { core, singletons: { ...parts, sequence } };
}

/** x_i -= (T x)_i, for i in sequence. */
export function substitute({ rowPtr, colIdx, values }: Csr, sequence: Int32Array, x: Float64Array): void {
  if (values.length === 0) return;
  for (let s = 0; s < sequence.length; s++) {
    const i = sequence[s];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) x[i] -= values[k] * x[colIdx[k]];
  }
}

function countNonzeros({ rows, rowPtr, colIdx, values }: Csr): { inRow: Int32Array; inColumn: Int32Array } {
  const [inRow, inColumn] = [new Int32Array(rows), new Int32Array(rows)];
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      if (values[k] === 0) continue;
      inRow[i]++;
      inColumn[colIdx[k]]++;
    }
  }
  return { inRow, inColumn };
}

/** A diagonal entry with nothing else in its row or column costs the factors nothing, and frees no other pivot. */
function hasCoupledSingleton({ rowPtr, colIdx }: Csr, inRow: Int32Array, inColumn: Int32Array): boolean {
  const isIsolated = (i: number): boolean =>
    inRow[i] === inColumn[i] && rowPtr[i + 1] - rowPtr[i] === 1 && colIdx[rowPtr[i]] === i;
  return inRow.some((count, i) => (count === 1 || inColumn[i] === 1) && !isIsolated(i));
}

/** Matches each row that has one nonzero left to that column, and lists those rows. `left` counts each row's. */
function peel(A: Csr, AT: Csr, left: Int32Array, columnOf: Int32Array, rowOf: Int32Array): Int32Array {
  const queue = new Int32Array(A.rows);
  let [queued, matched] = [0, 0];
  for (let i = 0; i < A.rows; i++) if (left[i] === 1 && columnOf[i] < 0) queue[queued++] = i;
  for (let next = 0; next < queued; next++) {
    const i = queue[next];
    // In a singular matrix another row may have taken its column meanwhile.
    if (left[i] === 0) continue;
    let k = A.rowPtr[i];
    while (A.values[k] === 0 || rowOf[A.colIdx[k]] >= 0) k++;
    const j = A.colIdx[k];
    columnOf[i] = j;
    rowOf[j] = i;
    queue[matched++] = i;
    for (let e = AT.rowPtr[j]; e < AT.rowPtr[j + 1]; e++) {
      const other = AT.colIdx[e];
      if (AT.values[e] !== 0 && columnOf[other] < 0 && --left[other] === 1) queue[queued++] = other;
    }
  }
  return queue.slice(0, matched);
}

/** Gives each column of the core a row: its own where that is free, which keeps the core's diagonal and symmetry. */
function pairTheRest(rowOf: Int32Array, columnOf: Int32Array): void {
  for (let j = 0; j < rowOf.length; j++) if (rowOf[j] < 0 && columnOf[j] < 0) rowOf[j] = columnOf[j] = j;
  for (let j = 0, i = 0; j < rowOf.length; j++) {
    if (rowOf[j] >= 0) continue;
    while (columnOf[i] >= 0) i++;
    rowOf[j] = i++;
  }
}

/** Sends each entry of A to its part. The core keeps its stored zeros, so that new values keep its pattern. */
function distribute(A: Csr, rowOf: Int32Array, stage: Uint8Array): Omit<Singletons, 'sequence'> & { core: Csr } {
  const { rows: n, rowPtr, colIdx, values } = A;
  const [core, leading, trailing] = [0, 1, 2].map(() => new RowWriter(n, values.length));
  const inversePivots = new Float64Array(n).fill(1);
  for (let j = 0; j < n; j++) {
    const i = rowOf[j];
    const isCore = stage[j] === CORE;
    const pivot = isCore ? 1 : values[find(A, i, j)];
    const outer = stage[j] === TRAILING ? trailing : leading;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (isCore && stage[colIdx[k]] === CORE) core.push(colIdx[k], values[k]);
      else if (colIdx[k] !== j && values[k] !== 0) outer.push(colIdx[k], values[k] / pivot);
    }
    if (!isCore) core.push(j, 1);
    inversePivots[j] = 1 / pivot;
    core.endRow(j);
    leading.endRow(j);
    trailing.endRow(j);
  }
  const rows = csr({ rows: n, cols: n, rowPtr: range(n + 1), colIdx: rowOf }, inversePivots);
  return { core: core.matrix(), rows, leading: leading.matrix(), trailing: trailing.matrix() };
}

/** A square matrix that is written a row at a time. */
class RowWriter {
  private readonly rowPtr: Int32Array;
  private readonly colIdx: Int32Array;
  private readonly values: Float64Array;
  private count = 0;

  constructor(rows: number, capacity: number) {
    this.rowPtr = new Int32Array(rows + 1);
    this.colIdx = reserve(Int32Array, capacity);
    this.values = reserve(Float64Array, capacity);
  }

  push(column: number, value: number): void {
    this.colIdx[this.count] = column;
    this.values[this.count++] = value;
  }

  endRow(i: number): void {
    this.rowPtr[i + 1] = this.count;
  }

  matrix(): Csr {
    const { rowPtr, count } = this;
    const rows = rowPtr.length - 1;
    return csr({ rows, cols: rows, rowPtr, colIdx: shorten(this.colIdx, count) }, shorten(this.values, count));
  }
}
