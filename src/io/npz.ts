// The archives of scipy.sparse.save_npz, and of numpy.savez.
import { VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyIndices, copyRowPtr } from '../matrix/validate.js';
import type { Budget } from './budget.js';
import { type Dense, denseToMatrix } from './dense.js';
import { assemble, type Triplets } from './expand.js';
import { invalidFile, noVectors, quote } from './limits.js';
import { type NpyArray, npyToDense, numbersOf } from './npy.js';

/** The arrays of an archive, by the names that NumPy gives them. */
export type Npz = ReadonlyMap<string, NpyArray>;

const isSparse = (npz: Npz): boolean => npz.has('format') && npz.has('shape');

export function npzToMatrix(npz: Npz, budget: Budget): SparseMatrix {
  if (!isSparse(npz)) return denseToMatrix(npyToDense(chooseArray(npz, 'A'), budget));
  try {
    return new SparseArchive(npz, budget).matrix();
  } catch (cause) {
    if (!(cause instanceof VcycleError) || cause.code !== 'invalid-matrix') throw cause;
    throw damaged(cause.message);
  }
}

/** A square array that is alone in an archive is its matrix. */
export function npzToVectors(npz: Npz, budget: Budget): Dense {
  if (isSparse(npz) && !npz.has('b')) throw noVectors('a sparse matrix');
  const array = chooseArray(npz, 'b');
  const [rows, cols] = array.shape;
  if (!npz.has('b') && rows > 1 && rows === cols) throw noVectors('a square matrix');
  return npyToDense(array, budget);
}

function chooseArray(npz: Npz, name: string): NpyArray {
  const array = npz.size === 1 ? [...npz.values()][0] : npz.get(name);
  if (array) return array;
  const names = quote([...npz.keys()].join(', '));
  if (name === 'b') throw noVectors(`the arrays ${names}, of which none is named b`);
  throw invalidFile(
    `The archive holds the arrays ${names}, and none is named A. Save with numpy.savez('system.npz', A=A, b=b), ` +
      "or a sparse matrix with scipy.sparse.save_npz('A.npz', A).",
  );
}

const damaged = (fault: string): VcycleError => invalidFile(`The sparse matrix in the .npz file is damaged: ${fault}`);

class SparseArchive {
  private readonly npz: Npz;
  private readonly budget: Budget;
  private readonly rows: number;
  private readonly cols: number;

  constructor(npz: Npz, budget: Budget) {
    this.npz = npz;
    this.budget = budget;
    const shape = this.numbers('shape');
    if (shape.length !== 2 || !shape.every((size) => Number.isInteger(size) && size >= 0))
      throw invalidFile("The sparse array's shape is not two whole numbers. Save a vector with numpy.save.");
    [this.rows, this.cols] = shape;
    budget.checkShape(this.rows, this.cols);
  }

  matrix(): SparseMatrix {
    const { rows, cols } = this;
    // The name is in bytes or in UTF-32, whose other bytes are zero.
    const format = new TextDecoder().decode(this.array('format').data.subarray(0, 64)).replaceAll('\0', '');
    switch (format) {
      case 'csr':
        return assemble(rows, cols, this.compressed(rows, cols));
      case 'csc': {
        const { row, col, values } = this.compressed(cols, rows);
        return assemble(rows, cols, { row: col, col: row, values });
      }
      case 'bsr': {
        const [, height, width] = this.array('data').shape;
        if (rows % height !== 0 || cols % width !== 0) throw damaged('its blocks do not divide its shape.');
        return assemble(rows, cols, this.compressed(rows, cols, height, width), height === width ? height : 1);
      }
      case 'coo':
        return assemble(rows, cols, this.coordinates());
      case 'dia':
        return assemble(rows, cols, this.diagonals());
      default:
        throw invalidFile(`SciPy's format ${quote(format)} is not read. Save A.tocsr().`);
    }
  }

  /** Compressed rows of blocks of `height` x `width`. */
  private compressed(rows: number, cols: number, height = 1, width = 1): Triplets {
    const indices = copyIndices('indices', this.numbers('indices'), cols / width);
    const starts = copyRowPtr(this.numbers('indptr'), rows / height, indices.length);
    const values = this.values(indices.length * height * width);
    const row = new Int32Array(values.length);
    const col = new Int32Array(values.length);
    for (let i = 0, e = 0; i < rows / height; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        for (let inBlock = 0; inBlock < height * width; inBlock++, e++) {
          row[e] = i * height + Math.floor(inBlock / width);
          col[e] = indices[k] * width + (inBlock % width);
        }
      }
    }
    return { row, col, values };
  }

  private coordinates(): Triplets {
    const both = this.npz.has('coords') ? this.numbers('coords') : undefined;
    const row = copyIndices('row', both?.subarray(0, both.length / 2) ?? this.numbers('row'), this.rows);
    const col = copyIndices('col', both?.subarray(both.length / 2) ?? this.numbers('col'), this.cols);
    if (row.length !== col.length) throw damaged(`it has ${row.length} row indices and ${col.length} column indices.`);
    return { row, col, values: this.values(row.length) };
  }

  /** Each diagonal is stored by column. Its zeros, and what overhangs the matrix, are padding. */
  private diagonals(): Triplets {
    const offsets = this.numbers('offsets');
    if (!offsets.every(Number.isInteger)) throw damaged('an offset is not a whole number.');
    const [, length = 0] = this.array('data').shape;
    const values = this.values(offsets.length * length);
    const row = new Int32Array(values.length);
    const col = new Int32Array(values.length);
    let count = 0;
    for (let k = 0; k < values.length; k++) {
      const j = k % length;
      const i = j - offsets[Math.floor(k / length)];
      if (values[k] === 0 || i < 0 || i >= this.rows || j >= this.cols) continue;
      row[count] = i;
      col[count] = j;
      values[count++] = values[k];
    }
    return { row: row.subarray(0, count), col: col.subarray(0, count), values: values.subarray(0, count) };
  }

  private values(count: number): Float64Array {
    this.budget.check('matrix', count, 'entries');
    const values = this.numbers('data');
    if (values.length !== count) throw damaged(`it has ${values.length} values for ${count} entries.`);
    return values;
  }

  private numbers(name: string): Float64Array {
    return numbersOf(this.array(name), this.budget);
  }

  private array(name: string): NpyArray {
    const array = this.npz.get(name);
    if (!array) throw damaged(`it has no array '${name}'.`);
    return array;
  }
}
