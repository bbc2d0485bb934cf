import { SparseMatrix } from '../../src/index.js';
import { csr } from '../../src/matrix/csr.js';
import { randomIntegers, randomVector } from './random.js';

/** A matrix as kernels take it, of R x C blocks. Block row i has `length(i, random)` blocks in random columns. */
export function randomBlocks({ rows, cols = rows, R = 1, C = R, length, seed = 1 }) {
  const random = randomIntegers(seed + 7919);
  const rowPtr = [0];
  const colIdx = [];
  for (let i = 0; i < rows; i++) {
    const count = Math.min(length(i, random), cols);
    const columns = new Set(rows === cols && count > 0 && random(4) > 0 ? [i] : []);
    while (columns.size < count) columns.add(random(cols));
    for (const j of Int32Array.from(columns).sort()) colIdx.push(j);
    rowPtr.push(colIdx.length);
  }
  const pattern = { rows, cols, rowPtr: Int32Array.from(rowPtr), colIdx: Int32Array.from(colIdx) };
  return csr(pattern, randomVector(colIdx.length * R * C, seed), R, C);
}

/** From [row, column, value] entries, which are summed. */
export function fromEntries(rows, entries, blockSize = 1) {
  const [row, col, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return SparseMatrix.fromTriplets({ rows, row, col, values, blockSize });
}

export function entriesOf(A) {
  const { rows, rowPtr, colIdx, values } = A.toCsr();
  const entries = [];
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) entries.push([i, colIdx[k], values[k]]);
  return entries;
}

/** The same pattern, with `change(value, row, column)` for each value. */
export function mapValues(A, change) {
  const entries = entriesOf(A).map(([i, j, value]) => [i, j, change(value, i, j)]);
  return fromEntries(A.rows, entries, A.blockSize);
}

/** The entries of a conductance between two unknowns. */
export const edge = (i, j, weight = 1) => [
  [i, i, weight],
  [j, j, weight],
  [i, j, -weight],
  [j, i, -weight],
];

/** tridiag(-1, 2, -1), with `corner` in both corners. A corner of 1 makes it singular. */
export function chain(n, corner = 2) {
  const edges = Array.from({ length: n - 1 }, (_, i) => edge(i, i + 1)).flat();
  return fromEntries(n, [...edges, [0, 0, corner - 1], [n - 1, n - 1, corner - 1]]);
}

/** The singular Laplacian of an m x m grid, with `weight(x, y)` on the edges that leave a cell. */
export function floatingGrid(m, weight) {
  const entries = [];
  for (let y = 0, i = 0; y < m; y++) {
    for (let x = 0; x < m; x++, i++) {
      if (x + 1 < m) entries.push(...edge(i, i + 1, weight(x, y)));
      if (y + 1 < m) entries.push(...edge(i, i + m, weight(x, y)));
    }
  }
  return fromEntries(m * m, entries);
}

/** The matrices along one diagonal, unconnected. */
export function sideBySide(parts) {
  let rows = 0;
  const entries = parts.flatMap((part) => {
    const first = rows;
    rows += part.rows;
    return entriesOf(part).map(([i, j, value]) => [first + i, first + j, value]);
  });
  return fromEntries(rows, entries);
}

/** Symmetric and strictly diagonally dominant, with couplings of both signs on a random pattern. */
export function randomDefinite(rows, seed, blockSize = 1) {
  const random = randomIntegers(seed + 7919);
  const entries = Array.from(randomVector(3 * rows, seed)).flatMap((value, k) => {
    const i = k % rows;
    const j = k < rows ? (i + 1) % rows : (i + 1 + random(rows - 1)) % rows;
    const own = 1.1 * Math.abs(value);
    return [
      [i, j, value],
      [j, i, value],
      [i, i, own],
      [j, j, own],
    ];
  });
  return fromEntries(rows, entries, blockSize);
}

/** A generator's CSR arrays and b, as a file would hold them or in blocks. */
export const systemOf = ({ rows, rowPtr, colIdx, values, b }, blockSize = 1) => ({
  A: SparseMatrix.fromCsr({ rows, rowPtr, colIdx, values, blockSize }),
  b,
});
