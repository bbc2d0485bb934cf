// Packs the matrices and diagonals of shaders/tail.wgsl into one buffer. A matrix is ELLPACK: the n-th entries of all
// its rows lie together, padded to whole quads. The columns follow in the same order, unless it is stored as dense.
import { type Csr, range } from '../../matrix/csr.js';
import { type BlockDiagonal, type Operator, type Vector, vector } from '../operands.js';
import { quads } from './job.js';
import type { Memory } from './memory.js';

/** The entries of each row that a thread takes in one turn of its loop. */
export const SPARSE_TURN = 4;
export const DENSE_TURN = 8;
/** A shader may bind eight storage buffers, and three go to the scalars, the list of moves and their target. */
export const ARRAYS_A_COPY = 5;

export interface Shape {
  readonly dense: boolean;
  /** The entries in the longest row, and the turns that they take. */
  readonly width: number;
  readonly turns: number;
}

export function shapeOf({ matrix: { rows, cols, rowPtr }, differenceForm }: Operator): Shape {
  if (!differenceForm && 2 * rowPtr[rows] > rows * cols)
    return { dense: true, width: cols, turns: Math.ceil(cols / DENSE_TURN) };
  let width = 0;
  for (let i = 0; i < rows; i++) width = Math.max(width, rowPtr[i + 1] - rowPtr[i]);
  return { dense: false, width, turns: Math.ceil(width / SPARSE_TURN) };
}

/** Where a matrix lies, in quads. */
export interface MatrixPlaces {
  readonly width: number;
  readonly values: number;
  readonly columns?: number;
  readonly rowSums?: number;
}

/** A copy of one of the set-up's arrays, or of the row sums that go with it. */
interface Part {
  readonly of: Float64Array;
  readonly rowSumsOf?: Csr;
  /** The word that each number goes to. */
  places(): Int32Array;
}

interface Operands {
  readonly A?: Operator;
  readonly W?: BlockDiagonal;
}

export class TailConstants {
  readonly parts: Part[] = [];
  readonly words: Vector;
  readonly matrices = new Map<Operator, MatrixPlaces>();
  /** By their contents. */
  readonly diagonals = new Map<Float64Array | undefined, number>();
  private size = 0;

  constructor(steps: readonly Operands[], memory: Memory) {
    for (const { A, W } of steps) {
      if (A && !this.matrices.has(A)) this.placeMatrix(A);
      if (W?.blocks.contents && !this.diagonals.has(W.blocks.contents)) this.placeDiagonal(W.blocks.contents);
    }
    this.words = vector('tail constants', 4 * this.size);
    if (this.size > 0) memory.write(memory.vector(this.words), this.pack());
  }

  holds({ A, W }: Operands): boolean {
    return (!A || this.matrices.has(A)) && (!W || this.diagonals.has(W.blocks.contents));
  }

  private reserve(count: number): number {
    this.size += count;
    return this.size - count;
  }

  private placeDiagonal(of: Float64Array): void {
    const start = this.reserve(quads(of));
    this.diagonals.set(of, start);
    this.parts.push({ of, places: () => consecutive(start, of.length) });
  }

  private placeMatrix(A: Operator): void {
    const { matrix } = A;
    const { dense, width, turns } = shapeOf(A);
    const height = quads({ length: matrix.rows });
    const count = height * turns * (dense ? DENSE_TURN : SPARSE_TURN);
    const values = this.reserve(count);
    const columns = dense ? undefined : this.reserve(count);
    const rowSums = A.differenceForm ? this.reserve(height) : undefined;
    this.matrices.set(A, { width, values, columns, rowSums });
    const of = matrix.values;
    this.parts.push({ of, places: () => placesOfEntries(matrix, dense, values) });
    if (rowSums !== undefined)
      this.parts.push({ of, rowSumsOf: matrix, places: () => consecutive(rowSums, matrix.rows) });
  }

  private pack(): Int32Array {
    const words = new Int32Array(this.words.length);
    const floats = new Float32Array(words.buffer);
    for (const { of, rowSumsOf, places } of this.parts) scatter(rowSumsOf ? rowSums(rowSumsOf) : of, places(), floats);
    for (const [{ matrix }, { columns }] of this.matrices) {
      if (columns !== undefined) scatter(matrix.colIdx, placesOfEntries(matrix, false, columns), words);
    }
    return words;
  }
}

/** What shaders/refresh/tail.wgsl needs to copy these parts from as many arrays. */
export function movesOf(parts: readonly Part[]): Int32Array {
  const places = parts.map((part) => part.places());
  const moves = new Int32Array(2 * places.reduce((sum, { length }) => sum + length, 0));
  let next = 0;
  for (const [array, targets] of places.entries()) {
    for (let k = 0; k < targets.length; k++) {
      moves[next++] = targets[k];
      moves[next++] = k * ARRAYS_A_COPY + array;
    }
  }
  return moves;
}

const consecutive = (start: number, count: number): Int32Array => range(count).map((k) => 4 * start + k);

function placesOfEntries({ rows, rowPtr, colIdx }: Csr, dense: boolean, start: number): Int32Array {
  const stride = 4 * quads({ length: rows });
  const places = new Int32Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      places[k] = 4 * start + (dense ? colIdx[k] : k - rowPtr[i]) * stride + i;
  }
  return places;
}

function rowSums({ rows, rowPtr, values }: Csr): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) sums[i] += values[k];
  return sums;
}

function scatter(given: ArrayLike<number>, places: Int32Array, out: Int32Array | Float32Array): void {
  for (let k = 0; k < places.length; k++) out[places[k]] = given[k];
}
