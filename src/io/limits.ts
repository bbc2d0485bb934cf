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
export const ALLOWANCE = { matrix: 2 ** 22, vector: 2 ** 24 };

/** Past the allowance, the rows or entries that each byte pays for. Real matrices gzip to a byte or more an entry. */
export const ITEMS_PER_BYTE = 8;

/** Text that need not hold any entry, and the further text for each entry. These bound the time spent on padding. */
export const FREE_TEXT_BYTES = 2 ** 24;
export const TEXT_BYTES_PER_ENTRY = 256;

export const invalidFile = (message: string, options?: ErrorOptions): VcycleError =>
  new VcycleError('invalid-file', message, options);

export const invalidLine = (line: number, message: string): VcycleError => invalidFile(`Line ${line}: ${message}`);

export const tooLarge = (line: number, message: string): VcycleError =>
  new VcycleError('too-large', `Line ${line}: ${message}`);
