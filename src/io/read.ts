import { VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { BodyReader, type Listing } from './body.js';
import { toMatrix, toVector } from './expand.js';
import { HeaderReader, type Target } from './header.js';
import { ALLOWANCE, FREE_TEXT_BYTES, ITEMS_PER_BYTE, TEXT_BYTES_PER_ENTRY, tooLarge } from './limits.js';
import { Scanner } from './scanner.js';
import { type FileSource, textChunks } from './source.js';

/** Reads a real Matrix Market file, gzipped or not. Symmetry is expanded and duplicates are summed. */
export function readMatrixMarket(source: FileSource): Promise<SparseMatrix> {
  return readListing(source, 'matrix').then(toMatrix).catch(explainAllocation);
}

/** Reads a Matrix Market file of one column or one row, or a bare column of numbers. */
export function readVector(source: FileSource): Promise<Float64Array> {
  return readListing(source, 'vector').then(toVector).catch(explainAllocation);
}

async function readListing(source: FileSource, target: Target): Promise<Listing> {
  const scanner = new Scanner();
  const head = new HeaderReader(target);
  let body: BodyReader | undefined;
  let storedBytes = 0;
  let textBytes = 0;

  const readLines = (): number => {
    const header = body ? undefined : head.read(scanner);
    if (header) body = new BodyReader(header);
    body?.read(scanner);
    return body?.count ?? 0;
  };
  const checkPaidFor = (count: number, items: string, line: number): void => {
    if (count <= ALLOWANCE[target] + ITEMS_PER_BYTE * storedBytes) return;
    const limit = `${ALLOWANCE[target]}, plus ${ITEMS_PER_BYTE} for each byte as stored`;
    throw tooLarge(line, `${count} ${items} from only ${storedBytes} bytes are above the limit of ${limit}.`);
  };

  for await (const chunk of textChunks(source, (bytes) => (storedBytes += bytes))) {
    scanner.append(chunk);
    const entries = readLines();
    checkPaidFor(entries, 'entries', scanner.line);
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
  checkPaidFor(Math.max(rows, cols), rows >= cols ? 'rows' : 'columns', line);
  return listing;
}

/** A `RangeError` is how an engine reports that a typed array does not fit. */
function explainAllocation(cause: unknown): never {
  if (!(cause instanceof RangeError)) throw cause;
  throw new VcycleError('too-large', "There is not enough memory for the file's entries.", { cause });
}
