import { show, VcycleError } from '../errors.js';
import { entryOf } from '../matrix/csr.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Listing } from './body.js';
import { Budget, explainAllocation } from './budget.js';
import { tableToVectors } from './columns.js';
import { type Dense, denseToMatrix, denseToVectors } from './dense.js';
import { toMatrix, toVector } from './expand.js';
import { isNpy, isTar, isZip, refuseForeign } from './foreign.js';
import { orientJson } from './json.js';
import { noVectors } from './limits.js';
import { npyToDense, parseNpy } from './npy.js';
import { type Npz, npzToMatrix, npzToVectors } from './npz.js';
import type { ReadOptions, ReadVectorsOptions } from './options.js';
import { collect, type FileSource, type Opened, withSource } from './source.js';
import type { Collection, Part } from './tar.js';
import { readText, type TextContents } from './text.js';
import { tableToMatrix } from './triplets.js';

/** What a file holds, before it is taken as a matrix or as vectors. */
type Contents = TextContents | { npz: Npz } | { dense: Dense } | { collection: Collection };

/**
 * Reads a matrix from a file, whose format it tells from the contents: Matrix Market, the SuiteSparse collection's
 * .tar.gz, SciPy's .npz, NumPy's .npy, JSON rows, or triplets or a dense table as text or CSV. Any of them may be gzipped.
 * A file that could mean two things is refused with the cause, as a {@link VcycleError} of code `'invalid-file'`.
 *
 * @example
 * ```js
 * import { readMatrix } from 'vcycle';
 *
 * const A = await readMatrix('row,col,value\n1,1,2\n1,2,-1\n2,1,-1\n2,2,2\n');
 * console.log(...A.diagonal()); // 2 2
 * ```
 */
export function readMatrix(source: FileSource, options: ReadOptions = {}): Promise<SparseMatrix> {
  return read(source, ['A'], (contents, budget) => matrixOf(contents, budget, options));
}

/**
 * Reads vectors from a file, one for each column: Matrix Market, NumPy's .npy, JSON, or a row or columns as text or CSV,
 * with or without a header and an index column. From the SuiteSparse collection's .tar.gz it reads the right-hand side.
 * A file that holds a matrix and no vectors is refused with the code `'no-vectors'`.
 *
 * @example
 * ```js
 * import { readVectors } from 'vcycle';
 *
 * const [bx, by] = await readVectors('bx,by\n1.5,0\n0,2.5\n');
 * console.log(bx[0], by[1]); // 1.5 2.5
 * ```
 */
export async function readVectors(
  source: FileSource,
  options: ReadVectorsOptions = {},
): Promise<Float64Array<ArrayBuffer>[]> {
  const { rows } = options;
  if (rows !== undefined && !(Number.isInteger(rows) && rows >= 0))
    throw new VcycleError('invalid-option', `rows must be a whole number, but it is ${show(rows)}.`);
  return read(source, ['b'], (contents, budget) => vectorsOf(contents, budget, options) as Float64Array<ArrayBuffer>[]);
}

/** A matrix, and the right-hand sides that its archive may hold, in one pass: a pipe cannot be read twice. */
export function readSystem(source: FileSource, options: ReadOptions): Promise<{ A: SparseMatrix; b?: Float64Array[] }> {
  return read(source, ['A', 'b'], (contents, budget) => {
    const A = matrixOf(contents, budget, options);
    const hasB =
      'collection' in contents
        ? contents.collection.b
        : 'npz' in contents && contents.npz.size > 1 && contents.npz.has('b');
    return { A, b: hasB ? vectorsOf(contents, budget, { ...options, rows: A.rows }) : undefined };
  });
}

function read<T>(source: FileSource, parts: Part[], take: (contents: Contents, budget: Budget) => T): Promise<T> {
  const budget = new Budget();
  return withSource(source, budget, (file) => readContents(file, parts, budget))
    .then((contents) => take(contents, budget))
    .catch(explainAllocation);
}

/** The archives' libraries are loaded only for a file that needs them. */
async function readContents(file: Opened, parts: Part[], budget: Budget): Promise<Contents> {
  const { head, chunks } = file;
  if (isTar(head)) return { collection: await (await import('./tar.js')).readCollection(chunks, parts, budget) };
  if (isZip(head)) return { npz: await (await import('./zip.js')).readNpz(chunks, budget) };
  if (isNpy(head)) return { dense: npyToDense(parseNpy(await collect(budget.metered(chunks))), budget) };
  refuseForeign(head);
  return readText(file, parts.includes('A') ? 'matrix' : 'vectors', budget);
}

function matrixOf(contents: Contents, budget: Budget, options: ReadOptions): SparseMatrix {
  if ('table' in contents) return tableToMatrix(contents.table, budget);
  if ('npz' in contents) return npzToMatrix(contents.npz, budget);
  if ('json' in contents) return denseToMatrix(contents.json);
  if ('dense' in contents) return denseToMatrix(contents.dense);
  return toMatrix('listing' in contents ? contents.listing : (contents.collection.A as Listing), options);
}

function vectorsOf(contents: Contents, budget: Budget, options: ReadVectorsOptions): Float64Array[] {
  if ('table' in contents) return tableToVectors(contents.table, options);
  if ('npz' in contents) return denseToVectors(npzToVectors(contents.npz, budget), options.rows);
  if ('json' in contents) return denseToVectors(orientJson(contents.json, options.rows), options.rows);
  if ('dense' in contents) return denseToVectors(contents.dense, options.rows);
  if ('collection' in contents) {
    if (!contents.collection.b) throw noVectors('a matrix');
    return listingToVectors(contents.collection.b, budget, options);
  }
  const { format, rows, cols } = contents.listing.header;
  if (format === 'coordinate' && rows > 1 && rows === cols) throw noVectors('a square sparse matrix');
  return listingToVectors(contents.listing, budget, options);
}

function listingToVectors(listing: Listing, budget: Budget, options: ReadVectorsOptions): Float64Array[] {
  const { rows, cols, format, symmetry, line } = listing.header;
  if (cols === 1 || (rows === 1 && options.rows !== 1)) return [toVector(listing)];
  budget.check('vectors', rows * cols, 'entries', line);
  if (format === 'array' && symmetry === 'general')
    return denseToVectors({ rows, cols, at: (i, j) => listing.values[j * rows + i] }, options.rows);
  const { entries } = toMatrix({ ...listing, header: { ...listing.header, blockSize: 1 } }, options);
  return denseToVectors({ rows, cols, at: (i, j) => entryOf(entries, i, j) }, options.rows);
}
