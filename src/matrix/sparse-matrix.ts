import { show } from '../errors.js';
import { product, sum, transposed } from './algebra.js';
import { type Assembly, assembleRows, assembleTriplets, fill } from './assemble.js';
import { type Csr, csr, find, range } from './csr.js';
import { multiplyInScript } from './script-product.js';
import {
  areFinite,
  checkArray,
  checkCount,
  checkFinite,
  copyFinite,
  copyIndices,
  copyRowPtr,
  invalidMatrix,
} from './validate.js';

/** The size of a matrix. */
export interface MatrixShape {
  /** The number of scalar rows. */
  rows: number;
  /** The number of scalar columns. Default: `rows`. */
  cols?: number;
  /** How many consecutive unknowns belong together. Default: 1. */
  blockSize?: number;
}

/** A matrix in compressed sparse rows (CSR), for {@link SparseMatrix.fromCsr}. */
export interface CsrInput extends MatrixShape {
  /** Where each row starts in `colIdx` and `values`: `rows + 1` numbers, from 0 to the number of entries. */
  rowPtr: ArrayLike<number>;
  /** The column of each entry, counted from 0. */
  colIdx: ArrayLike<number>;
  /** The value of each entry. */
  values: ArrayLike<number>;
}

/** A matrix as a list of entries (COO), for {@link SparseMatrix.fromTriplets}. */
export interface TripletInput extends MatrixShape {
  /** The row of each entry, counted from 0. */
  row: ArrayLike<number>;
  /** The column of each entry, counted from 0. */
  col: ArrayLike<number>;
  /** The value of each entry. */
  values: ArrayLike<number>;
}

/**
 * A matrix in compressed sparse rows of dense blocks (BSR), for {@link SparseMatrix.fromBsr}. `rowPtr` and `colIdx`
 * count blocks, and `values` holds each block row by row.
 */
export interface BsrInput extends Omit<CsrInput, 'rows' | 'cols'> {
  /** The number of rows, and of columns, in a block. */
  blockSize: number;
  /** The number of scalar rows or of block rows, which `rowPtr` tells apart. Default: as `rowPtr` implies. */
  rows?: number;
  /** The number of columns, in the same unit as `rows`. Default: square. */
  cols?: number;
}

/** What {@link SparseMatrix.toCsr} gives: scalar entries, with ascending columns in each row and no duplicates. */
export interface CsrArrays<Memory extends ArrayBufferLike = ArrayBufferLike> extends Required<MatrixShape> {
  /** Where each row starts in `colIdx` and `values`: `rows + 1` numbers, from 0 to the number of entries. */
  rowPtr: Uint32Array<Memory>;
  /** The column of each entry, counted from 0. */
  colIdx: Uint32Array<Memory>;
  /** The value of each entry. */
  values: Float64Array<Memory>;
}

/**
 * An immutable sparse matrix of f64 entries. Make one with a static method such as {@link SparseMatrix.fromTriplets},
 * with a {@link MatrixBuilder}, or from a file. Indices start at 0, entries may come in any order, and duplicates are
 * summed.
 */
export class SparseMatrix {
  /** The number of scalar rows. */
  readonly rows: number;
  /** The number of scalar columns. */
  readonly cols: number;
  /** The number of stored scalar entries. */
  readonly nnz: number;
  /** How many consecutive unknowns belong together, as the three displacements of a node do. */
  readonly blockSize: number;
  /** @internal */
  readonly entries: Csr;
  /** @internal */
  readonly assembly: Assembly;

  /** @internal */
  constructor(assembly: Assembly, values: Float64Array, blockSize: number) {
    this.assembly = assembly;
    this.entries = fill(assembly, values);
    this.rows = this.entries.rows;
    this.cols = this.entries.cols;
    this.nnz = this.entries.values.length;
    this.blockSize = blockSize;
  }

  /**
   * Makes a matrix from compressed sparse rows: row i has the entries from `rowPtr[i]` up to `rowPtr[i + 1]`. The
   * arrays may be plain or typed, and are copied.
   *
   * @example
   * ```js
   * import { SparseMatrix } from 'vcycle';
   *
   * // [ 4 1 ]
   * // [ 0 3 ]
   * const A = SparseMatrix.fromCsr({
   *   rows: 2,
   *   rowPtr: [0, 2, 3],
   *   colIdx: [0, 1, 1],
   *   values: [4, 1, 3],
   * });
   * console.log(...A.multiply([1, 1])); // 5 3
   * ```
   */
  static fromCsr(input: CsrInput): SparseMatrix {
    const { rows, cols, blockSize } = checkShape(input);
    const given = checkArray('colIdx', input.colIdx);
    const rowPtr = copyRowPtr(input.rowPtr, rows, given.length);
    const colIdx = copyIndices('colIdx', given, cols);
    const values = copyValues(input.values, given.length);
    return new SparseMatrix(assembleRows({ rows, cols, rowPtr, colIdx }), values, blockSize);
  }

  /**
   * Makes a matrix from a list of entries: `values[k]` is added at row `row[k]` and column `col[k]`. A symmetric matrix
   * needs both triangles. The arrays may be plain or typed, and are copied.
   *
   * @example
   * ```js
   * import { SparseMatrix } from 'vcycle';
   *
   * // The two entries at (0, 0) are summed.
   * const A = SparseMatrix.fromTriplets({
   *   rows: 2,
   *   row: [0, 1, 0],
   *   col: [0, 1, 0],
   *   values: [1, 5, 2],
   * });
   * console.log(...A.diagonal()); // 3 5
   * ```
   */
  static fromTriplets(input: TripletInput): SparseMatrix {
    const { rows, cols, blockSize } = checkShape(input);
    const row = copyIndices('row', checkArray('row', input.row), rows);
    const col = copyIndices('col', checkArray('col', input.col), cols);
    if (col.length !== row.length)
      throw invalidMatrix(`row has length ${row.length}, but col has length ${col.length}.`);
    const values = copyValues(input.values, row.length);
    return new SparseMatrix(assembleTriplets(rows, cols, row, col), values, blockSize);
  }

  /** Makes a matrix from compressed sparse rows of dense blocks. The arrays may be plain or typed, and are copied. */
  static fromBsr(input: BsrInput): SparseMatrix {
    const size = checkCount('blockSize', checkObject(input).blockSize, 1);
    const blockRows = Math.max(checkArray('rowPtr', input.rowPtr).length - 1, 0);
    const unit = input.rows === blockRows ? size : 1;
    const { rows, cols } = checkShape({
      rows: unit * checkCount('rows', input.rows ?? blockRows * size),
      cols: input.cols === undefined ? undefined : unit * checkCount('cols', input.cols),
      blockSize: size,
    });
    const given = checkArray('colIdx', input.colIdx);
    const rowPtr = copyRowPtr(input.rowPtr, rows / size, given.length);
    const colIdx = copyIndices('colIdx', given, cols / size);
    const values = copyValues(input.values, given.length * size * size);
    const row = new Int32Array(values.length);
    const col = new Int32Array(values.length);
    for (let i = 0, e = 0; i < blockRows; i++) {
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        for (let r = 0; r < size; r++) {
          for (let c = 0; c < size; c++, e++) {
            row[e] = i * size + r;
            col[e] = colIdx[k] * size + c;
          }
        }
      }
    }
    return new SparseMatrix(assembleTriplets(rows, cols, row, col), values, size);
  }

  /** Makes the square matrix with these numbers on its diagonal, such as a lumped mass matrix. */
  static fromDiagonal(diagonal: ArrayLike<number>): SparseMatrix {
    const rows = checkArray('diagonal', diagonal).length;
    const values = copyFinite('diagonal', diagonal, rows, 'invalid-matrix');
    return new SparseMatrix({ pattern: { rows, cols: rows, rowPtr: range(rows + 1), colIdx: range(rows) } }, values, 1);
  }

  /** @internal Takes over entries that were computed from finite ones, and so can only have overflowed. */
  static fromEntries({ rows, cols, rowPtr, colIdx, values }: Csr, blockSize: number): SparseMatrix {
    if (areFinite(values)) return new SparseMatrix({ pattern: { rows, cols, rowPtr, colIdx } }, values, blockSize);
    const k = values.findIndex((value) => !Number.isFinite(value));
    const i = rowPtr.findIndex((start) => start > k) - 1;
    throw invalidMatrix(`Entry (${i}, ${colIdx[k]}) of the result overflows f64. Scale the values down.`);
  }

  /** The transpose, as a new matrix. */
  transpose(): SparseMatrix {
    return SparseMatrix.fromEntries(transposed(this.entries), this.blockSize);
  }

  /** This matrix times a number, as a new matrix. */
  scale(factor: number): SparseMatrix {
    checkFinite('factor', factor);
    const values = this.entries.values.map((value) => factor * value);
    return SparseMatrix.fromEntries(csr(this.entries, values), this.blockSize);
  }

  /**
   * This matrix plus `scale` times B, as a new matrix. It has an entry wherever either has one, even if they cancel.
   */
  add(B: SparseMatrix, scale = 1): SparseMatrix {
    checkOperand(B, 'add takes a SparseMatrix');
    if (B.rows !== this.rows || B.cols !== this.cols)
      throw invalidMatrix(`A ${shapeOf(this)} matrix and a ${shapeOf(B)} one cannot be added: their shapes differ.`);
    const entries = sum(this.entries, B.entries, checkFinite('scale', scale));
    return SparseMatrix.fromEntries(entries, Math.max(this.blockSize, B.blockSize));
  }

  /** This matrix times B, as a new matrix. For a vector, use `multiply`. */
  times(B: SparseMatrix): SparseMatrix {
    checkOperand(B, 'times takes a SparseMatrix (multiply takes a vector, and scale a number)');
    if (B.rows !== this.cols) {
      throw invalidMatrix(
        `A ${shapeOf(this)} matrix cannot multiply a ${shapeOf(B)} one: ${this.cols} columns meet ${B.rows} rows.`,
      );
    }
    const keepsBlocks = this.blockSize === B.blockSize || (this.rows === this.cols && B.rows === B.cols);
    const blockSize = keepsBlocks ? Math.max(this.blockSize, B.blockSize) : 1;
    return SparseMatrix.fromEntries(product(this.entries, B.entries), blockSize);
  }

  /** The entries (i, i), with zero where none is stored. */
  diagonal(): Float64Array<ArrayBuffer> {
    const { entries } = this;
    return new Float64Array(Math.min(this.rows, this.cols)).map((_, i) => entries.values[find(entries, i, i)] ?? 0);
  }

  /** This matrix times the vector x, in f64. */
  multiply(x: ArrayLike<number>): Float64Array<ArrayBuffer> {
    const y = new Float64Array(this.rows);
    multiplyInScript(this.entries, copyFinite('x', x, this.cols), y);
    return y;
  }

  /** A copy of the entries, which `fromCsr` takes back. */
  toCsr(): CsrArrays<ArrayBuffer> {
    const { rows, cols, rowPtr, colIdx, values } = this.entries;
    const { blockSize } = this;
    return {
      rows,
      cols,
      blockSize,
      rowPtr: new Uint32Array(rowPtr),
      colIdx: new Uint32Array(colIdx),
      values: values.slice(),
    };
  }

  /** @internal The same pattern with new values, in the order in which the first ones were given. */
  withValues(values: ArrayLike<number>): SparseMatrix {
    const count = this.assembly.positions?.length ?? this.nnz;
    return new SparseMatrix(this.assembly, copyValues(values, count), this.blockSize);
  }
}

const copyValues = (values: unknown, count: number): Float64Array =>
  copyFinite('values', values, count, 'invalid-matrix');

const shapeOf = ({ rows, cols }: SparseMatrix): string => `${rows} x ${cols}`;

function checkOperand(B: unknown, rule: string): void {
  if (!(B instanceof SparseMatrix)) throw invalidMatrix(`${rule}, but it was given ${show(B)}.`);
}

function checkObject<T>(input: T): T {
  if (typeof input === 'object' && input !== null) return input;
  throw invalidMatrix(`A matrix is made from an object that holds its size and arrays, not from ${show(input)}.`);
}

/** @internal */
export function checkShape(input: MatrixShape): Required<MatrixShape> {
  const rows = checkCount('rows', checkObject(input).rows);
  const cols = checkCount('cols', input.cols ?? rows);
  const blockSize = checkCount('blockSize', input.blockSize ?? 1, 1);
  if (rows % blockSize !== 0 || cols % blockSize !== 0) {
    throw invalidMatrix(`blockSize ${blockSize} does not divide the matrix's size, ${rows} x ${cols}.`);
  }
  return { rows, cols, blockSize };
}
