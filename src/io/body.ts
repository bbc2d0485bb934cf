import type { VcycleError } from '../errors.js';
import { EXAMPLE_BANNER, type Header } from './header.js';
import { invalidLine, quote } from './limits.js';
import type { Scanner } from './scanner.js';

/** A file's entries as listed, with symmetry not yet expanded. Indices are from 0, and an array file has none. */
export interface Listing {
  readonly header: Header;
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly values: Float64Array;
  /** The first lines with an entry below and above the diagonal, or 0. */
  readonly lowerLine: number;
  readonly upperLine: number;
}

const FIRST_CAPACITY = 2 ** 10;

/** Reads the lines after the header. Its arrays grow with the entries that arrive, whatever the header claims. */
export class BodyReader {
  count = 0;
  private readonly header: Header;
  private row = new Int32Array(0);
  private col = new Int32Array(0);
  private values = new Float64Array(0);
  private lowerLine = 0;
  private upperLine = 0;
  private zeroLine = 0;

  constructor(header: Header) {
    this.header = header;
  }

  read(scanner: Scanner): void {
    const isArray = this.header.format === 'array';
    const isPattern = this.header.field === 'pattern';
    const hasColumn = this.header.object === 'matrix';
    const { rows, cols } = this.header;
    for (; scanner.hasLine(); scanner.nextLine()) {
      if (!scanner.hasField()) continue;
      if (this.count === this.values.length) this.grow(scanner.line);
      const k = this.count++;
      if (isArray) this.values[k] = scanner.number();
      else {
        const i = this.readIndex(scanner, 'row', rows);
        const j = hasColumn ? this.readIndex(scanner, 'column', cols) : 1;
        if (!isPattern && !scanner.hasField()) throw this.shortLine(scanner.line);
        this.values[k] = isPattern ? 1 : scanner.number();
        this.row[k] = i - 1;
        this.col[k] = j - 1;
        if (i > j) this.lowerLine ||= scanner.line;
        else if (i < j) this.upperLine ||= scanner.line;
      }
      if (scanner.hasField()) throw this.longLine(scanner);
    }
  }

  /** Makes the checks that need the whole file. */
  finish(scanner: Scanner): Listing {
    const { header, count, lowerLine, upperLine } = this;
    if (header.basis === 'bare' && scanner.numerals.commaLine > 0) {
      throw invalidLine(
        scanner.numerals.commaLine,
        'a comma could be a decimal comma or separate two columns. Write one number a line, with a point.',
      );
    }
    if (header.basis !== 'bare' && count < header.entries) {
      const message = `the file ends after ${count} of the ${header.entries} entries that line ${header.line} announces. It may be cut off.`;
      throw this.fault(scanner.line - 1, message);
    }
    scanner.numerals.checkCommas();
    if (this.zeroLine > 0) this.acceptZeroBased();
    if (header.basis === 'size' && header.rows === header.cols && lowerLine > 0 !== upperLine > 0) {
      throw invalidLine(
        header.line,
        'the file has no banner and lists one triangle, so the matrix could be symmetric or triangular. ' +
          `Start it with ${EXAMPLE_BANNER}, or the same with 'symmetric'.`,
      );
    }
    const { row, col } = this;
    const known = header.basis === 'bare' ? { ...header, rows: count, entries: count } : header;
    const values = count < this.values.length ? this.values.slice(0, count) : this.values;
    return { header: known, row, col, values, lowerLine, upperLine };
  }

  private readIndex(scanner: Scanner, name: string, size: number): number {
    if (!scanner.hasField()) throw this.shortLine(scanner.line);
    const index = scanner.index();
    if (index === 0) this.zeroLine ||= scanner.line;
    else if (index < 0 || index > size || !Number.isInteger(index)) {
      throw this.fault(
        scanner.line,
        `the ${name} index ${index} is out of range: it must be a whole number from 1 to ${size}.`,
      );
    }
    return index;
  }

  /** A file counts from 0 beyond doubt if it uses row 0 and column 0, and neither row `rows` nor column `cols`. */
  private acceptZeroBased(): void {
    const { row, col, header } = this;
    if (!row.includes(-1) || !col.includes(-1) || row.includes(header.rows - 1) || col.includes(header.cols - 1)) {
      throw this.fault(
        this.zeroLine,
        'an index is 0, but Matrix Market indices start at 1. If the file is 0-based, add 1 to each index.',
      );
    }
    for (let k = 0; k < row.length; k++) {
      row[k]++;
      col[k]++;
    }
  }

  private grow(line: number): void {
    const { entries, format } = this.header;
    if (this.count === entries)
      throw this.fault(line, `there are more entries than the ${entries} that line ${this.header.line} announces.`);
    const capacity = Math.min(Math.max(2 * this.count, FIRST_CAPACITY), entries);
    this.values = copyInto(new Float64Array(capacity), this.values);
    if (format === 'array') return;
    this.row = copyInto(new Int32Array(capacity), this.row);
    this.col = copyInto(new Int32Array(capacity), this.col);
  }

  private shortLine(line: number): VcycleError {
    return this.fault(
      line,
      `an entry is '${this.layout()}', but this line has too few fields. The file may be cut off.`,
    );
  }

  private longLine(scanner: Scanner): VcycleError {
    return this.fault(
      scanner.line,
      `an entry is '${this.layout()}', but this line goes on with ${quote(scanner.rest())}. ${this.adviceOnLongLine()}`,
    );
  }

  private adviceOnLongLine(): string {
    const { field, format } = this.header;
    if (field === 'pattern') return "To give values, change 'pattern' to 'real'.";
    if (format === 'coordinate') return 'Complex values are not supported.';
    return (
      'An array lists one value a line, column after column. If each line holds a row, ' +
      'delete the banner and the size line: readMatrix, readVectors and the command read what is left as a table.'
    );
  }

  private layout(): string {
    const { format, object, field } = this.header;
    if (format === 'array') return 'value';
    return `${object === 'matrix' ? 'row column' : 'row'}${field === 'pattern' ? '' : ' value'}`;
  }

  private fault(line: number, message: string): VcycleError {
    const { basis, line: sizeLine } = this.header;
    const guess =
      basis === 'size' ? ` The file has no %%MatrixMarket banner, and line ${sizeLine} was taken for its size.` : '';
    return invalidLine(line, message + guess);
  }
}

function copyInto<T extends Int32Array | Float64Array>(larger: T, array: T): T {
  larger.set(array);
  return larger;
}
