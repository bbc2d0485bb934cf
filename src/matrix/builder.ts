import { assembleTriplets, sumDuplicates } from './assemble.js';
import { csr } from './csr.js';
import { IntList } from './int-list.js';
import { checkShape, type MatrixShape, SparseMatrix } from './sparse-matrix.js';
import { checkArray, checkFinite, checkIndex, invalidMatrix } from './validate.js';

/**
 * Collects entries, or the matrices of finite elements, and sums those that fall on one place.
 *
 * @example
 * ```js
 * import { MatrixBuilder } from 'vcycle';
 *
 * // Two springs in a row.
 * const builder = new MatrixBuilder({ rows: 3 });
 * builder.addElement([0, 1], [1, -1, -1, 1]);
 * builder.addElement([1, 2], [1, -1, -1, 1]);
 * console.log(...builder.build().diagonal()); // 1 2 1
 * ```
 */
export class MatrixBuilder {
  private readonly shape: Required<MatrixShape>;
  private readonly row = new IntList();
  private readonly col = new IntList();
  private values = new Float64Array(0);

  /** Starts an empty matrix of this size. */
  constructor(shape: MatrixShape) {
    this.shape = checkShape(shape);
  }

  /** Adds `value` to entry (i, j). A zero still gives the entry a place in the pattern. */
  add(i: number, j: number, value: number): this {
    this.push(checkIndex('i', i, this.shape.rows), checkIndex('j', j, this.shape.cols), checkFinite('value', value));
    return this;
  }

  /**
   * Adds a dense square matrix, given row by row, to the rows and columns `indices`. These count scalar unknowns,
   * whatever the block size. An element that is refused adds nothing.
   */
  addElement(indices: ArrayLike<number>, values: ArrayLike<number>): this {
    const size = checkArray('indices', indices).length;
    if (checkArray('values', values).length !== size * size) throw this.misfit(size, values.length);
    const limit = Math.min(this.shape.rows, this.shape.cols);
    for (let k = 0; k < size; k++) checkIndex('indices', indices[k], limit, k);
    for (let k = 0; k < values.length; k++) checkFinite('values', values[k], k);
    for (let r = 0; r < size; r++)
      for (let c = 0; c < size; c++) this.push(indices[r], indices[c], values[r * size + c]);
    return this;
  }

  /** The sum of all that has been added so far. The builder can go on. */
  build(): SparseMatrix {
    const { rows, cols, blockSize } = this.shape;
    const { pattern, positions } = assembleTriplets(rows, cols, this.row.view(), this.col.view());
    const sums = sumDuplicates(this.values, positions, pattern.colIdx.length);
    return SparseMatrix.fromEntries(csr(pattern, sums), blockSize);
  }

  private push(i: number, j: number, value: number): void {
    const count = this.row.length;
    this.row.push(i);
    this.col.push(j);
    if (count === this.values.length) {
      const longer = new Float64Array(this.row.data.length);
      longer.set(this.values);
      this.values = longer;
    }
    this.values[count] = value;
  }

  private misfit(size: number, length: number): Error {
    const { blockSize } = this.shape;
    const hint = length === (size * blockSize) ** 2 ? ` Give the index of each of a node's ${blockSize} unknowns.` : '';
    return invalidMatrix(`An element with ${size} indices needs ${size * size} values, but it has ${length}.${hint}`);
  }
}
