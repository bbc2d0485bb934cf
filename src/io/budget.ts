import { VcycleError } from '../errors.js';
import {
  ALLOWANCE,
  FREE_UNPACKED_BYTES,
  ITEMS_PER_BYTE,
  MAX_DIMENSION,
  tooLarge,
  UNPACKED_BYTES_PER_BYTE,
} from './limits.js';

/** Holds what a file grows into against the bytes that were read of it, so that no small file takes much memory. */
export class Budget {
  /** The bytes read so far, before any unpacking. */
  storedBytes = 0;
  private unpackedBytes = 0;

  /** Refuses `count` rows or entries that the bytes read do not pay for. */
  check(target: keyof typeof ALLOWANCE, count: number, items: string, line?: number): void {
    if (count <= ALLOWANCE[target] + ITEMS_PER_BYTE * this.storedBytes) return;
    const limit = `${ALLOWANCE[target]}, plus ${ITEMS_PER_BYTE} for each byte as stored`;
    const message = `${count} ${items} from only ${this.storedBytes} bytes are above the limit of ${limit}.`;
    throw line ? tooLarge(line, message) : new VcycleError('too-large', message);
  }

  checkShape(rows: number, cols: number): void {
    if (Math.max(rows, cols) > MAX_DIMENSION) {
      const message = `The size ${rows} x ${cols} is above the limit of ${MAX_DIMENSION} rows or columns.`;
      throw new VcycleError('too-large', message);
    }
    this.check('matrix', Math.max(rows, cols), rows >= cols ? 'rows' : 'columns');
  }

  /** Counts bytes as they come out of an archive, since the sizes that it states may be false. */
  unpack(bytes: number): void {
    this.unpackedBytes += bytes;
    if (this.unpackedBytes <= FREE_UNPACKED_BYTES + UNPACKED_BYTES_PER_BYTE * this.storedBytes) return;
    throw new VcycleError(
      'too-large',
      `The file unpacks to more than the limit of ${FREE_UNPACKED_BYTES / 2 ** 20} MiB, plus ${UNPACKED_BYTES_PER_BYTE} ` +
        'times its own size. If you trust it, unpack it first, or save it without compression.',
    );
  }

  async *metered(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of chunks) {
      this.unpack(chunk.length);
      yield chunk;
    }
  }
}

/** A `RangeError` is how an engine reports that a typed array does not fit. */
export function explainAllocation(cause: unknown): never {
  if (!(cause instanceof RangeError)) throw cause;
  throw new VcycleError('too-large', "There is not enough memory for the file's entries.", { cause });
}
