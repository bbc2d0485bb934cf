import { VcycleError } from '../errors.js';

/** Rows or columns. One vector of this length is 2 GiB. */
export const MAX_DIMENSION = 2 ** 28;

/** Entries in a file: twice as many, as a symmetric file expands to, still have 32-bit indices. */
export const MAX_ENTRIES = 1e9;

export const MAX_LINE_BYTES = 2 ** 20;

/**
 * The rows or entries that any file may have, however small: at most about 128 MiB of them. A vector gets
 * more, since an honest one can be constant or nearly all zero, and then takes almost no space on disk.
 */
export const ALLOWANCE = { matrix: 2 ** 22, vector: 2 ** 24, vectors: 2 ** 24 };

/** Past the allowance, the rows or entries that each byte pays for. Real matrices gzip to a byte or more an entry. */
export const ITEMS_PER_BYTE = 8;

/** Text that need not hold any entry, and the further text for each entry. These bound the time spent on padding. */
export const FREE_TEXT_BYTES = 2 ** 24;
export const TEXT_BYTES_PER_ENTRY = 256;

/**
 * What an archive, or a gzipped file that is not Matrix Market, may unpack to: this much, and so much more for each
 * byte as stored. Real matrices unpack to between 2 and 30 times their size, and a bomb to 1,000 times.
 */
export const FREE_UNPACKED_BYTES = 2 ** 25;
export const UNPACKED_BYTES_PER_BYTE = 64;

/** Each vector is an object of its own, which costs far more than its entries if they are few. */
export const MAX_VECTORS = 2 ** 16;

export const invalidFile = (message: string, options?: ErrorOptions): VcycleError =>
  new VcycleError('invalid-file', message, options);

export const invalidLine = (line: number, message: string): VcycleError => invalidFile(`Line ${line}: ${message}`);

export const tooLarge = (line: number, message: string): VcycleError =>
  new VcycleError('too-large', `Line ${line}: ${message}`);

/** Passes on an error of ours, and takes a decoder's for a sign of damage. */
export const damaged = (format: string, cause: unknown): VcycleError =>
  cause instanceof VcycleError
    ? cause
    : invalidFile(`The ${format} is damaged or cut off. Copy or download the file again.`, { cause });

export const complexValues = (place: string): VcycleError =>
  new VcycleError(
    'unsupported',
    `${place}: complex values are not supported. Write B + iC as the real matrix [B, -C; C, B], of twice the size.`,
  );

export const noVectors = (holds: string): VcycleError =>
  new VcycleError(
    'no-vectors',
    `The file holds ${holds}, and no vectors. Give b, or any other vectors, in a file of their own.`,
  );

/** Text from a file, made short and printable for a message. */
export function quote(text: string): string {
  const short = text.length > 60 ? `${text.slice(0, 60)}...` : text;
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${short.replaceAll('\t', ' ').replace(/[^ -~]/g, escaped)}'`;
}

export const adviceOnName = (text: string): string =>
  /\.(mtx|mm|gz|txt|csv|np[yz]|json|dat)$/i.test(text) ? " Pass a file's contents, not its name." : '';

/** Runs `read`, and starts its errors with the name of the part of an archive that it reads. */
export async function within<T>(member: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (cause) {
    if (!(cause instanceof VcycleError)) throw cause;
    throw new VcycleError(cause.code, `In ${quote(member)}: ${cause.message}`, { cause });
  }
}
