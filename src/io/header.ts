import type { VcycleError } from '../errors.js';
import { adviceOnName, complexValues, invalidLine, MAX_DIMENSION, MAX_ENTRIES, quote, tooLarge } from './limits.js';
import type { Scanner } from './scanner.js';

/** What the caller wants from a file. */
export type Target = 'matrix' | 'vector' | 'vectors';

const BANNER_WORDS = {
  object: ['matrix', 'vector'],
  format: ['coordinate', 'array'],
  field: ['real', 'double', 'float', 'integer', 'unsigned-integer', 'pattern', 'complex'],
  symmetry: ['general', 'symmetric', 'skew-symmetric', 'hermitian'],
} as const;

type Banner = { readonly [Word in keyof typeof BANNER_WORDS]: (typeof BANNER_WORDS)[Word][number] };

export interface Header extends Banner {
  /** Where the kind of file is known from: its banner, its size line alone, or neither, as in a bare column of numbers. */
  readonly basis: 'banner' | 'size' | 'bare';
  /** The number of the size line. */
  readonly line: number;
  readonly rows: number;
  readonly cols: number;
  /** How many entries the file lists. For a bare column, this and `rows` are upper bounds. */
  readonly entries: number;
  readonly blockSize: number;
}

export const EXAMPLE_BANNER = "'%%MatrixMarket matrix coordinate real general'";

const COLUMN: Banner = { object: 'matrix', format: 'array', field: 'real', symmetry: 'general' };

/** Reads the banner, the comments and the size line. */
export class HeaderReader {
  private readonly target: Target;
  private banner?: Banner;
  private falseBanner?: VcycleError;
  private block?: { size: number; line: number };

  constructor(target: Target) {
    this.target = target;
  }

  /** The header, with `scanner` at the line after it; or nothing, if it needs more text. */
  read(scanner: Scanner): Header | undefined {
    for (; scanner.hasLine(); scanner.nextLine()) {
      if (scanner.hasField()) return this.readSize(scanner);
      this.readComment(scanner);
    }
    return undefined;
  }

  /** The error for a file that ends on `line`, before its header does. */
  unfinished(line: number): VcycleError {
    if (this.banner) return invalidLine(line, 'the file ends before the line that gives its size. It may be cut off.');
    return this.falseBanner ?? invalidLine(line, 'the file is empty, or holds only comments.');
  }

  private readComment(scanner: Scanner): void {
    if (!scanner.hasComment()) return;
    const { line } = scanner;
    const text = scanner.rest();
    const blocked = /^%+\s*ISTL_STRUCT\s+blocked\s+(\d+)\s+(\d+)/i.exec(text);
    // DUNE marks a vector's blocks as n x 1, and only square blocks group unknowns.
    if (blocked && blocked[1] === blocked[2]) this.block = { size: Number(blocked[1]), line };
    if (this.banner) return;
    if (/^%+(matrixmarket|\s+matrixmarket\s+(matrix|vector)\s+(coordinate|array))\b/i.test(text))
      this.banner = parseBanner(text, line);
    else if (text.startsWith('%%'))
      this.falseBanner ??= invalidLine(line, `${quote(text)} is not a banner such as ${EXAMPLE_BANNER}.`);
  }

  private readSize(scanner: Scanner): Header {
    const { line } = scanner;
    const text = scanner.rest();
    const fields = text
      .replace(/[%#].*/s, '')
      .trim()
      .split(/\s+/);
    const sizes = fields.map(Number);
    const whole = sizes.every((size) => Number.isInteger(size) && size >= 0);
    if (!this.banner) {
      if (this.falseBanner) throw this.falseBanner;
      if (this.target !== 'matrix' && fields.length === 1 && /^"?[+-]?([\d.,]|nan|inf)/i.test(text)) {
        return { ...COLUMN, basis: 'bare', line, rows: MAX_DIMENSION, cols: 1, entries: MAX_DIMENSION, blockSize: 1 };
      }
      const isColumn = sizes.length === 2 && sizes[1] === 1;
      if (!whole || !(isColumn || sizes.length === 3)) throw noBanner(text, line, this.target);
    }
    const banner = this.banner ?? { ...COLUMN, format: sizes.length === 3 ? 'coordinate' : 'array' };
    const names = banner.object === 'vector' ? ['length'] : ['rows', 'columns'];
    if (banner.format === 'coordinate') names.push('entries');
    if (!whole || sizes.length !== names.length) {
      throw invalidLine(
        line,
        `the size line must be '${names.join(' ')}' in whole numbers from 0, but it is ${quote(text)}.`,
      );
    }
    const rows = sizes[0];
    const cols = banner.object === 'vector' ? 1 : sizes[1];
    const entries = banner.format === 'coordinate' ? sizes[sizes.length - 1] : arrayEntries(banner, rows, cols);
    const basis = this.banner ? 'banner' : 'size';
    const header: Header = { ...banner, basis, line, rows, cols, entries, blockSize: this.block?.size ?? 1 };
    this.check(header);
    scanner.nextLine();
    return header;
  }

  private check({ line, rows, cols, entries, symmetry, blockSize, basis }: Header): void {
    const shape = `${rows} x ${cols}`;
    if (Math.max(rows, cols) > MAX_DIMENSION) {
      throw tooLarge(line, `the size ${shape} is above the limit of ${MAX_DIMENSION} rows or columns.`);
    }
    if (entries > MAX_ENTRIES) throw tooLarge(line, `${entries} entries are above the limit of ${MAX_ENTRIES}.`);
    if (symmetry !== 'general' && rows !== cols)
      throw invalidLine(line, `a ${symmetry} matrix must be square, but this is ${shape}.`);
    if (this.target === 'vector' && rows !== 1 && cols !== 1) {
      const found = basis === 'banner' ? `the file holds a ${shape} matrix` : 'the line has several numbers';
      throw invalidLine(line, `${found}, but a vector is a single column. For several, use readVectors.`);
    }
    if (this.target === 'matrix' && this.block && (rows % blockSize !== 0 || cols % blockSize !== 0)) {
      throw invalidLine(
        this.block.line,
        `the block size ${blockSize} does not divide the size ${shape}. Correct or delete the line.`,
      );
    }
  }
}

function parseBanner(text: string, line: number): Banner {
  const words = text
    .replace(/^%+\s*/, '')
    .toLowerCase()
    .split(/\s+/);
  const word = <Name extends keyof Banner>(name: Name, position: number): Banner[Name] => {
    const choices: readonly string[] = BANNER_WORDS[name];
    if (choices.includes(words[position])) return words[position] as Banner[Name];
    const found = position < words.length ? quote(words[position]) : 'missing';
    throw invalidLine(line, `the banner's ${name} is ${found}, but it must be one of: ${choices.join(', ')}.`);
  };
  const banner = {
    object: word('object', 1),
    format: word('format', 2),
    field: word('field', 3),
    symmetry: word('symmetry', 4),
  };
  if (banner.field === 'complex') throw complexValues(`Line ${line}`);
  if (banner.field === 'pattern' && banner.format === 'array')
    throw invalidLine(line, "an array lists values, so it cannot be 'pattern'.");
  if (banner.object === 'vector' && banner.symmetry !== 'general') {
    throw invalidLine(line, `a vector cannot be ${banner.symmetry}. End the banner with 'general'.`);
  }
  return banner;
}

function noBanner(text: string, line: number, target: Target): VcycleError {
  const expected =
    target !== 'matrix' ? 'a Matrix Market banner or one number a line' : `a banner such as ${EXAMPLE_BANNER}`;
  return invalidLine(line, `expected ${expected}, but found ${quote(text)}.${adviceOnName(text)}`);
}

function arrayEntries({ symmetry }: Banner, rows: number, cols: number): number {
  if (symmetry === 'general') return rows * cols;
  return (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
}
