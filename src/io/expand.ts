import { assembleTriplets, fill } from '../matrix/assemble.js';
import { find } from '../matrix/csr.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Listing } from './body.js';
import { invalidFile, invalidLine } from './limits.js';
import { type ReadOptions, warn } from './options.js';

export type Triplets = Pick<Listing, 'row' | 'col' | 'values'>;

export function toMatrix(listing: Listing, options: ReadOptions): SparseMatrix {
  const { rows, cols, format, symmetry, blockSize } = listing.header;
  let triplets = format === 'array' ? nonzerosOfArray(listing) : listing;
  if (symmetry !== 'general') {
    checkOneTriangle(listing);
    if (symmetry === 'skew-symmetric') warnOfDiagonal(triplets, options);
    triplets = mirror(triplets, symmetry === 'skew-symmetric' ? -1 : 1);
  }
  return assemble(rows, cols, triplets, blockSize);
}

/** Takes indices that are known to be in range. */
export function assemble(rows: number, cols: number, { row, col, values }: Triplets, blockSize = 1): SparseMatrix {
  const assembly = assembleTriplets(rows, cols, row, col);
  try {
    // The file's order is forgotten: a caller never sees it, so `update` takes values in the order of `toCsr`.
    return new SparseMatrix({ pattern: assembly.pattern }, fill(assembly, values).values, blockSize);
  } catch (cause) {
    throw cause instanceof RangeError ? cause : overflow();
  }
}

function warnOfDiagonal({ row, col, values }: Triplets, options: ReadOptions): void {
  const k = values.findIndex((value, k) => value !== 0 && row[k] === col[k]);
  if (k < 0) return;
  warn(
    options,
    `The banner says skew-symmetric, which means a zero diagonal, but entry (${row[k] + 1}, ${col[k] + 1}) is ${values[k]}. ` +
      "The diagonal is kept, and the other entries are mirrored with their sign changed. Check that 'symmetric' was not meant.",
  );
}

export function toVector({ header, row, col, values }: Listing): Float64Array {
  const length = header.rows * header.cols;
  if (header.format === 'array' && values.length === length) return values;
  const vector = new Float64Array(length);
  for (let k = 0; k < values.length; k++) {
    // One of the two indices is 0.
    const i = row[k] + col[k];
    vector[i] += values[k];
    if (!Number.isFinite(vector[i])) throw overflow();
  }
  return vector;
}

const overflow = (): Error => invalidFile('Entries with the same indices add up to more than a 64-bit float holds.');

/** An array runs down each column in turn: all of it, or from the diagonal, or (if skew) from below the diagonal. */
function nonzerosOfArray({ header, values: dense }: Listing): Triplets {
  const { rows, symmetry } = header;
  const values = dense.filter((value) => value !== 0);
  const row = new Int32Array(values.length);
  const col = new Int32Array(values.length);
  for (let j = 0, k = 0, count = 0; k < dense.length; j++) {
    const first = symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? j + 1 : j;
    for (let i = first; i < rows; i++) {
      if (dense[k++] === 0) continue;
      row[count] = i;
      col[count++] = j;
    }
  }
  return { row, col, values };
}

/** Mirroring a file that lists both (i, j) and (j, i) would silently double them. */
function checkOneTriangle({ header, row, col, lowerLine, upperLine }: Listing): void {
  if (lowerLine === 0 || upperLine === 0) return;
  const { pattern } = assembleTriplets(header.rows, header.cols, row, col);
  const k = row.findIndex((i, k) => i !== col[k] && find(pattern, col[k], i) >= 0);
  if (k < 0) return;
  const [i, j] = [row[k] + 1, col[k] + 1];
  throw invalidLine(
    Math.max(lowerLine, upperLine),
    `a ${header.symmetry} file lists one triangle, but here a second begins, and both (${i}, ${j}) and (${j}, ${i}) are given. ` +
      `If the file holds the whole matrix, change '${header.symmetry}' to 'general' in the banner.`,
  );
}

function mirror(given: Triplets, sign: number): Triplets {
  let length = 0;
  for (let k = 0; k < given.row.length; k++) length += given.row[k] === given.col[k] ? 1 : 2;
  const row = new Int32Array(length);
  const col = new Int32Array(length);
  const values = new Float64Array(length);
  for (let k = 0, to = 0; to < length; k++) {
    row[to] = given.row[k];
    col[to] = given.col[k];
    values[to++] = given.values[k];
    if (given.row[k] === given.col[k]) continue;
    row[to] = given.col[k];
    col[to] = given.row[k];
    values[to++] = sign * given.values[k];
  }
  return { row, col, values };
}
