// Packs the matrices and diagonals of shaders/tail.wgsl into one buffer. A matrix is ELLPACK: the n-th entries of all
// its rows lie together, padded to whole quads. The columns follow in the same order, unless it is stored as dense.
// In difference form the row sums take the diagonal's part.
import { type Csr, range } from '../../matrix/csr.js';
import { type BlockDiagonal, type Operator, type Vector, vector } from '../operands.js';
import { quads } from './job.js';
import { bytesOf, type Memory } from './memory.js';

/** The entries of each row that a thread takes in one turn of its loop. */
export const SPARSE_TURN = 4;
export const DENSE_TURN = 8;
/** A shader may bind eight storage buffers, and three go to the scalars, the list of moves and their target. */
export const ARRAYS_A_COPY = 5;

export interface Shape {
  readonly dense: boolean;
  /** The turns that each quad of rows takes, and the most of them. */
  readonly turns: Int32Array;
  readonly mostTurns: number;
}

const shapes = new WeakMap<Operator, Shape>();

export function shapeOf(A: Operator): Shape {
  const shape = shapes.get(A) ?? measure(A);
  shapes.set(A, shape);
  return shape;
}

function measure({ matrix: { rows, cols, rowPtr, colIdx }, differenceForm }: Operator): Shape {
  const dense = !differenceForm && 2 * rowPtr[rows] > rows * cols;
  const turns = new Int32Array(quads({ length: rows })).fill(dense ? Math.ceil(cols / DENSE_TURN) : 1);
  for (let i = 0; i < rows && !dense; i++) {
    let stored = 0;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (!differenceForm || colIdx[k] !== i) stored++;
    turns[i >> 2] = Math.max(turns[i >> 2], Math.ceil(stored / SPARSE_TURN));
  }
  return { dense, turns, mostTurns: turns.reduce((a, b) => Math.max(a, b), 0) };
}

/** Where a matrix lies, in quads. */
export interface MatrixPlaces {
  readonly values: number;
  readonly columns?: number;
  readonly turns?: number;
  readonly rowSums?: number;
}

/** A copy of one of the set-up's arrays, or of the row sums that go with it. */
interface Part {
  readonly of: Float64Array;
  readonly rowSumsOf?: Csr;
  /** The word that each number goes to, or -1. */
  places(): Int32Array;
}

interface Operands {
  readonly A?: Operator;
  readonly W?: BlockDiagonal;
}

const placed = new WeakMap<Memory, TailConstants>();

export class TailConstants {
  readonly parts: Part[] = [];
  readonly words: Vector;
  readonly matrices = new Map<Operator, MatrixPlaces>();
  /** By their contents. */
  readonly diagonals = new Map<Float64Array | undefined, number>();
  private size = 0;

  /** A machine's constants, which its first call settles. Its branches keep to them, so that an update reaches all. */
  static of(memory: Memory, steps: () => readonly Operands[] = () => []): TailConstants {
    const known = placed.get(memory);
    if (known) return known;
    const wanted = new TailConstants(steps());
    const constants = bytesOf(wanted.words) <= memory.bindingLimit ? wanted : new TailConstants([]);
    if (constants.size > 0) memory.write(memory.vector(constants.words), constants.pack());
    placed.set(memory, constants);
    return constants;
  }

  private constructor(steps: readonly Operands[]) {
    for (const { A, W } of steps) {
      if (A && !this.matrices.has(A)) this.placeMatrix(A);
      if (W?.blocks.contents && !this.diagonals.has(W.blocks.contents)) this.placeDiagonal(W.blocks.contents);
    }
    this.words = vector('tail constants', 4 * this.size);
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
    const { dense, mostTurns } = shapeOf(A);
    const height = quads({ length: matrix.rows });
    const count = height * mostTurns * (dense ? DENSE_TURN : SPARSE_TURN);
    const values = this.reserve(count);
    const columns = dense ? undefined : this.reserve(count);
    const turns = dense ? undefined : this.reserve(quads({ length: height }));
    const rowSums = A.differenceForm ? this.reserve(height) : undefined;
    this.matrices.set(A, { values, columns, turns, rowSums });
    const of = matrix.values;
    this.parts.push({ of, places: () => placesOfEntries(A, dense, values) });
    if (rowSums !== undefined)
      this.parts.push({ of, rowSumsOf: matrix, places: () => consecutive(rowSums, matrix.rows) });
  }

  private pack(): Int32Array {
    const words = new Int32Array(this.words.length);
    const floats = new Float32Array(words.buffer);
    for (const { of, rowSumsOf, places } of this.parts) scatter(rowSumsOf ? rowSums(rowSumsOf) : of, places(), floats);
    for (const [A, { columns, turns }] of this.matrices) {
      if (columns !== undefined) scatter(A.matrix.colIdx, placesOfEntries(A, false, columns), words);
      if (turns !== undefined) words.set(shapeOf(A).turns, 4 * turns);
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
      if (targets[k] < 0) continue;
      moves[next++] = targets[k];
      moves[next++] = k * ARRAYS_A_COPY + array;
    }
  }
  return moves.subarray(0, next);
}

const consecutive = (start: number, count: number): Int32Array => range(count).map((k) => 4 * start + k);

function placesOfEntries({ matrix, differenceForm }: Operator, dense: boolean, start: number): Int32Array {
  const { rows, rowPtr, colIdx } = matrix;
  const stride = 4 * quads({ length: rows });
  const places = new Int32Array(colIdx.length).fill(-1);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i], n = 0; k < rowPtr[i + 1]; k++) {
      if (!differenceForm || colIdx[k] !== i) places[k] = 4 * start + (dense ? colIdx[k] : n++) * stride + i;
    }
  }
  return places;
}

function rowSums({ rows, rowPtr, values }: Csr): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) sums[i] += values[k];
  return sums;
}

function scatter(given: ArrayLike<number>, places: Int32Array, out: Int32Array | Float32Array): void {
  for (let k = 0; k < places.length; k++) if (places[k] >= 0) out[places[k]] = given[k];
}
