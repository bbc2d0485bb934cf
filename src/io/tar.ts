// The SuiteSparse Matrix Collection's archives: NAME/NAME.mtx, and NAME/NAME_b.mtx if there is a right-hand side.
import { createTarDecoder } from 'modern-tar';
import type { Listing } from './body.js';
import type { Budget } from './budget.js';
import { damaged, invalidFile, quote, within } from './limits.js';
import { readListing } from './matrix-market.js';
import { asText, type Chunks, drain, open, through } from './source.js';

export type Part = 'A' | 'b';

export type Collection = { [part in Part]?: Listing };

const FORMAT = 'tar archive';

/** The collection's archives have a few dozen members at most, and each one takes time even if it is empty. */
const MAX_MEMBERS = 2 ** 12;

/** Reads the `wanted` parts as they pass, and goes on to the end, where gzip's checksum is. */
export async function readCollection(chunks: Chunks, wanted: Part[], budget: Budget): Promise<Collection> {
  const collection: Collection = {};
  const names: string[] = [];
  let matrixName: string | undefined;
  for await (const { header, body } of through(budget.metered(chunks), createTarDecoder({ strict: true }), FORMAT)) {
    const { name, type } = header;
    if (names.push(name) > MAX_MEMBERS) throw notOfTheCollection(`more than ${MAX_MEMBERS} files`);
    const part = type === 'file' ? partOf(name) : undefined;
    if (part === 'A' && matrixName) throw notOfTheCollection(`both ${quote(matrixName)} and ${quote(name)}`);
    if (part === 'A') matrixName = name;
    if (part && wanted.includes(part)) {
      const target = part === 'A' ? 'matrix' : 'vectors';
      collection[part] = await within(name, async () =>
        readListing(await asText(await open(contents(body))), target, budget),
      );
    } else await skip(body);
  }
  if (matrixName) return collection;
  if (names.some((name) => name.endsWith('.rb'))) {
    throw invalidFile(
      "The archive holds the Rutherford-Boeing format, which is not read. Download the collection's Matrix Market version.",
    );
  }
  throw notOfTheCollection(quote(names.join(', ')));
}

function partOf(path: string): Part | undefined {
  const [file, folder] = path.split('/').reverse();
  if (file === `${folder}.mtx`) return 'A';
  return file === `${folder}_b.mtx` ? 'b' : undefined;
}

async function* contents(body: ReadableStream<Uint8Array>): Chunks {
  try {
    yield* drain(body);
  } catch (cause) {
    throw damaged(FORMAT, cause);
  }
}

/** Not by `cancel`, which in modern-tar 0.8 can cut off the next member, whose reader then waits for ever. */
async function skip(body: ReadableStream<Uint8Array>): Promise<void> {
  for await (const _chunk of contents(body));
}

const notOfTheCollection = (holds: string): Error =>
  invalidFile(
    `The tar archive holds ${holds}, but one of the SuiteSparse collection holds one NAME/NAME.mtx. Unpack it, and read the file that you want.`,
  );
