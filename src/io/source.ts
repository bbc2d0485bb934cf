import { show, VcycleError } from '../errors.js';
import type { Budget } from './budget.js';
import { damaged, invalidFile } from './limits.js';

/** The contents of a file, never its name. Bytes may be gzipped, and UTF-16 as well as ASCII-compatible. */
export type FileSource =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

export type Chunks = AsyncGenerator<Uint8Array, void>;

/** Browsers inflate a whole chunk at once, to as much as 1,032 times its size. */
export const CHUNK_BYTES = 2 ** 15;

/** Enough to tell a format by its first lines. */
export const HEAD_BYTES = 2 ** 12;

/** A file of which the start has been seen. */
export interface Opened {
  /** Its first bytes, one character each. */
  readonly head: string;
  /** All of it, the head included. */
  readonly chunks: Chunks;
}

/** Hands `read` the bytes of `source`, gunzipped if need be, and lets go of the source afterwards. */
export async function withSource<T>(
  source: FileSource,
  budget: Budget,
  read: (file: Opened) => Promise<T>,
): Promise<T> {
  const stored = storedChunks(source, budget);
  let unpacked: Chunks | undefined;
  try {
    const file = await open(stored);
    if (!file.head.startsWith('\x1f\x8b')) return await read(file);
    unpacked = gunzip(file.chunks);
    return await read(await open(unpacked));
  } finally {
    void unpacked?.return();
    void stored.return();
  }
}

/** A text file as ASCII-compatible bytes, with no byte-order mark. */
export async function asText(file: Opened): Promise<Opened> {
  const { head, chunks } = file;
  // A file starts with an ASCII character, so UTF-16 shows even with no byte-order mark.
  const [first, second] = [head.charCodeAt(0), head.charCodeAt(1)];
  if (head.startsWith('\xff\xfe') || (first > 0 && second === 0)) return open(transcode(chunks, 'utf-16le'));
  if (head.startsWith('\xfe\xff') || (first === 0 && second > 0)) return open(transcode(chunks, 'utf-16be'));
  return head.startsWith('\xef\xbb\xbf') ? open(skip(chunks, 3)) : file;
}

/** All of `chunks` in one array. */
export async function collect(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(new Uint8Array(chunk));
  return joined(parts);
}

export function joined(parts: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let end = 0;
  for (const part of parts) {
    bytes.set(part, end);
    end += part.length;
  }
  return bytes;
}

/** The reverse of `collect`. */
export async function* inChunks(bytes: Uint8Array): Chunks {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
}

async function* storedChunks(source: FileSource, budget: Budget): Chunks {
  try {
    for await (const piece of pieces(source)) {
      const bytes = toBytes(piece);
      for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
        const chunk = bytes.subarray(start, start + CHUNK_BYTES);
        budget.storedBytes += chunk.length;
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
export async function* drain<T>(stream: ReadableStream<T>): AsyncGenerator<T, void> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // Stops a download that was refused midway. A stream that failed has thrown its error already.
    reader.cancel().catch(() => {});
  }
}

export async function open(chunks: Chunks): Promise<Opened> {
  const seen: Uint8Array[] = [];
  let head = '';
  while (head.length < HEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    head += String.fromCharCode(...value.subarray(0, HEAD_BYTES - head.length));
    // Copied, since a source may refill the same buffer for its next chunk.
    seen.push(new Uint8Array(value));
  }
  return { head, chunks: prepend(seen, chunks) };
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

const gunzip = (chunks: Chunks): Chunks => through(chunks, new DecompressionStream('gzip'), 'gzip data');

/** Decodes `chunks`. Any failure that is not the source's own means that the `format` is damaged. */
export async function* through<T>(
  chunks: Chunks,
  { readable, writable }: ReadableWritablePair<T, Uint8Array<ArrayBuffer>>,
  format: string,
): AsyncGenerator<T, void> {
  const writer = writable.getWriter();
  // Not pipeThrough, with which Node reads thousands of chunks ahead, and the bytes read no longer measure the text seen.
  const feed = async (): Promise<void> => {
    for await (const chunk of chunks) await writer.write(new Uint8Array(chunk));
    await writer.close();
  };
  let sourceError: unknown;
  feed().catch((error: unknown) => {
    if (error instanceof VcycleError) sourceError = error;
    writer.abort(error).catch(() => {});
  });
  try {
    yield* drain(readable);
  } catch (cause) {
    throw sourceError ?? damaged(format, cause);
  }
}

async function* transcode(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  for await (const chunk of chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}
