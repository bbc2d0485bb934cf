import { show, VcycleError } from '../errors.js';
import { invalidFile } from './limits.js';

/** The contents of a file, never its name. Bytes may be gzipped, and UTF-16 as well as ASCII-compatible. */
export type FileSource =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

type Chunks = AsyncGenerator<Uint8Array, void>;

/** Browsers inflate a whole chunk at once, to as much as 1,032 times its size. */
const CHUNK_BYTES = 2 ** 15;

/** Enough to see the mark of a tar archive, which lies deepest. */
const HEAD_BYTES = 262;

const FOREIGN_FORMATS: [offset: number, mark: string, name: string][] = [
  [0, 'PK\x03\x04', 'a zip archive. Unpack it first'],
  [0, 'BZh', 'compressed with bzip2. Unpack it first, or use gzip'],
  [0, '\xfd7zXZ', 'compressed with xz. Unpack it first, or use gzip'],
  [0, '\x28\xb5\x2f\xfd', 'compressed with zstd. Unpack it first, or use gzip'],
  [0, '\x1f\x8b', 'gzipped twice. Unpack it once first'],
  [0, 'MATLAB ', 'a MAT-file. Save the matrix with mmwrite'],
  [0, '\x93NUMPY', 'a NumPy array. Save it with scipy.io.mmwrite'],
  [0, '\xff\xfe\0\0', 'UTF-32 text. Save it as UTF-8'],
  [0, '\0\0\xfe\xff', 'UTF-32 text. Save it as UTF-8'],
  [257, 'ustar', 'a tar archive. Unpack it, and read the .mtx file inside'],
];

/** The text of `source` as ASCII-compatible bytes. `onRead` hears the size of each piece as stored, before gunzipping. */
export async function* textChunks(source: FileSource, onRead: (bytes: number) => void): Chunks {
  const bytes = byHead(storedChunks(source, onRead), (head, all) => (hasMark(head, 0, '\x1f\x8b') ? gunzip(all) : all));
  yield* byHead(bytes, (head, all) => {
    const foreign = FOREIGN_FORMATS.find(([offset, mark]) => hasMark(head, offset, mark));
    if (foreign) throw invalidFile(`The file is ${foreign[2]}.`);
    // A file starts with an ASCII character, so UTF-16 shows even with no byte-order mark.
    if (hasMark(head, 0, '\xff\xfe') || (head[0] > 0 && head[1] === 0)) return transcode(all, 'utf-16le');
    if (hasMark(head, 0, '\xfe\xff') || (head[0] === 0 && head[1] > 0)) return transcode(all, 'utf-16be');
    return hasMark(head, 0, '\xef\xbb\xbf') ? skip(all, 3) : all;
  });
}

const hasMark = (head: Uint8Array, offset: number, mark: string): boolean =>
  [...mark].every((char, k) => head[offset + k] === char.charCodeAt(0));

async function* storedChunks(source: FileSource, onRead: (bytes: number) => void): Chunks {
  try {
    for await (const piece of pieces(source)) {
      const bytes = toBytes(piece);
      for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
        const chunk = bytes.subarray(start, start + CHUNK_BYTES);
        onRead(chunk.length);
        yield chunk;
      }
    }
  } catch (cause) {
    if (cause instanceof VcycleError) throw cause;
    throw invalidFile(`The file could not be read: ${cause instanceof Error ? cause.message : show(cause)}`, { cause });
  }
}

function pieces(source: FileSource): AsyncIterable<unknown> | unknown[] {
  if (typeof source !== 'object' || source === null) return [source];
  if ('getReader' in source) return drain(source);
  if ('stream' in source) return drain(source.stream());
  return Symbol.asyncIterator in source ? source : [source];
}

function toBytes(piece: unknown): Uint8Array {
  if (typeof piece === 'string') return new TextEncoder().encode(piece);
  if (ArrayBuffer.isView(piece)) return new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
  if (piece instanceof ArrayBuffer) return new Uint8Array(piece);
  throw invalidFile(
    `A file is read from its text, its bytes, a Blob or a ReadableStream (such as response.body), not from ${show(piece)}.`,
  );
}

/** Safari's streams are not async iterable. */
async function* drain<T>(stream: ReadableStream<T>): AsyncGenerator<T, void> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // Stops a download that was refused midway. A stream that failed has thrown its error already.
    reader.cancel().catch(() => {});
  }
}

/** Passes all of `chunks` through the stage that `choose` picks on seeing their first bytes. */
async function* byHead(chunks: Chunks, choose: (head: Uint8Array, all: Chunks) => Chunks): Chunks {
  try {
    const head = new Uint8Array(HEAD_BYTES);
    const seen: Uint8Array[] = [];
    let length = 0;
    while (length < HEAD_BYTES) {
      const { done, value } = await chunks.next();
      if (done) break;
      head.set(value.subarray(0, HEAD_BYTES - length), length);
      // Copied, since a source may refill the same buffer for its next chunk.
      seen.push(new Uint8Array(value));
      length += value.length;
    }
    yield* choose(head.subarray(0, length), prepend(seen, chunks));
  } finally {
    void chunks.return();
  }
}

async function* prepend(first: Uint8Array[], rest: Chunks): Chunks {
  yield* first;
  yield* rest;
}

async function* skip(chunks: Chunks, count: number): Chunks {
  let left = count;
  for await (const chunk of chunks) {
    yield chunk.subarray(left);
    left = Math.max(left - chunk.length, 0);
  }
}

async function* gunzip(chunks: Chunks): Chunks {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  let sourceError: unknown;
  // Not pipeThrough, with which Node reads thousands of chunks ahead, and the bytes read no longer measure the text seen.
  const feed = async (): Promise<void> => {
    for await (const chunk of chunks) await writer.write(new Uint8Array(chunk));
    await writer.close();
  };
  feed().catch((error: unknown) => {
    if (error instanceof VcycleError) sourceError = error;
    writer.abort(error).catch(() => {});
  });
  try {
    yield* drain(readable);
  } catch (cause) {
    throw (
      sourceError ?? invalidFile('The gzip data is damaged or cut off. Copy or download the file again.', { cause })
    );
  }
}

async function* transcode(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  for await (const chunk of chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}
