import { VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { BodyReader, type Listing } from './body.js';
import { Budget, explainAllocation } from './budget.js';
import { toMatrix, toVector } from './expand.js';
import { foreignText, refuseForeign, refuseLoose } from './foreign.js';
import { HeaderReader, type Target } from './header.js';
import { FREE_TEXT_BYTES, TEXT_BYTES_PER_ENTRY, tooLarge } from './limits.js';
import type { ReadOptions } from './options.js';
import { Scanner } from './scanner.js';
import { asText, type Chunks, type FileSource, type Opened, withSource } from './source.js';

/**
 * Reads a real Matrix Market file, gzipped or not. Symmetry is expanded and duplicates are summed.
 * For any other format, use {@link readMatrix}.
 *
 * @example
 * ```js
 * const A = await readMatrixMarket((await fetch('A.mtx.gz')).body);
 * ```
 */
export function readMatrixMarket(source: FileSource, options: ReadOptions = {}): Promise<SparseMatrix> {
  return readStrictly(source, 'matrix')
    .then((listing) => toMatrix(listing, options))
    .catch(explainAllocation);
}

/**
 * Reads a Matrix Market file of one column or one row, or a bare column of numbers.
 * For any other format, or several columns, use {@link readVectors}.
 *
 * @example
 * ```js
 * const b = await readVector('1\n0\n');
 * ```
 */
export function readVector(source: FileSource): Promise<Float64Array<ArrayBuffer>> {
  return readStrictly(source, 'vector').then(toVector).catch(explainAllocation) as Promise<Float64Array<ArrayBuffer>>;
}

function readStrictly(source: FileSource, target: Target): Promise<Listing> {
  const budget = new Budget();
  return withSource(source, budget, async (file) => {
    refuseForeign(file.head);
    refuseLoose(file.head);
    return readListing(await asText(file), target, budget);
  });
}

/** Some programs' files pass for Matrix Market and are read. Where one does not, its format is the cause to name. */
export async function readListing({ head, chunks }: Opened, target: Target, budget: Budget): Promise<Listing> {
  try {
    return await parse(chunks, target, budget);
  } catch (error) {
    throw (error instanceof VcycleError && error.code === 'invalid-file' && foreignText(head, error)) || error;
  }
}

async function parse(chunks: Chunks, target: Target, budget: Budget): Promise<Listing> {
  const scanner = new Scanner();
  const head = new HeaderReader(target);
  let body: BodyReader | undefined;
  let textBytes = 0;

  const readLines = (): number => {
    const header = body ? undefined : head.read(scanner);
    if (header) body = new BodyReader(header);
    body?.read(scanner);
    return body?.count ?? 0;
  };

  for await (const chunk of chunks) {
    scanner.append(chunk);
    const entries = readLines();
    budget.check(target, entries, 'entries', scanner.line);
    textBytes += chunk.length;
    if (textBytes > FREE_TEXT_BYTES + TEXT_BYTES_PER_ENTRY * entries) {
      throw tooLarge(scanner.line, `comments and blank space are above the limit of ${FREE_TEXT_BYTES} bytes.`);
    }
  }
  scanner.close();
  readLines();
  if (!body) throw head.unfinished(Math.max(scanner.line - 1, 1));
  const listing = body.finish(scanner);
  const { rows, cols, line } = listing.header;
  budget.check(target, Math.max(rows, cols), rows >= cols ? 'rows' : 'columns', line);
  return listing;
}
