import { decimalToDouble, EXACT_DIGITS } from './decimal.js';
import { invalidLine, MAX_LINE_BYTES, tooLarge } from './limits.js';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const HASH = 35;
const PERCENT = 37;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LOWER_D = 100;
const LOWER_E = 101;
const LOWER_CASE_BIT = 32;

/** Fortran writes D for E, and drops the letter from an exponent of three digits. */
const NUMBER = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[de]([+-]?\d+)|(?<=[.,]\d+)([+-]\d{3}))?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** A spreadsheet's failed cell, and the tail of Visual C++'s 1.#INF. Either would pass for a comment. */
const FAILED_VALUE = /^#(?:N\/A|DIV\/0!|NAME\?|(?:NULL|NUM|REF|VALUE)!|INF|IND|[QS]NAN)(?![A-Za-z])/;
const MUST_BE_FINITE = 'Every entry must be finite: look at the program that wrote the file.';

const decoder = new TextDecoder();

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;
const isBreak = (byte: number): boolean => byte === LF || byte === CR;
const endsLine = (byte: number): boolean => isBreak(byte) || byte === PERCENT || byte === HASH;
const endsField = (byte: number): boolean => isBlank(byte) || endsLine(byte);

/** Text from a file, made short and printable for a message. */
export function quote(text: string): string {
  const short = text.length > 60 ? `${text.slice(0, 60)}...` : text;
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${short.replaceAll('\t', ' ').replace(/[^ -~]/g, escaped)}'`;
}

/**
 * Reads lines of numbers from text that arrives in chunks. It only ever enters a line that is
 * complete, so a line break ends every loop and none needs to watch for the end of the buffer.
 */
export class Scanner {
  /** The number of the current line, from 1. */
  line = 1;
  /** The first line with a decimal comma, or 0. */
  commaLine = 0;
  private sawPoint = false;
  private sawPlainComma = false;
  private bytes = new Uint8Array(2 ** 12);
  private position = 0;
  private complete = 0;
  private length = 0;

  /** Takes more text, once all complete lines have been read. */
  append(chunk: Uint8Array): void {
    const kept = this.length - this.complete;
    if (kept > MAX_LINE_BYTES)
      throw tooLarge(this.line, `the line is longer than the limit of ${MAX_LINE_BYTES} bytes.`);
    if (this.complete > 0) this.bytes.copyWithin(0, this.complete, this.length);
    this.length = kept + chunk.length;
    if (this.length > this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes.subarray(0, kept));
      this.bytes = larger;
    }
    this.bytes.set(chunk, kept);
    // A final CR waits for the next chunk, which may start with its LF.
    let end = this.bytes[this.length - 1] === CR ? this.length - 1 : this.length;
    while (end >= kept && end > 0 && !isBreak(this.bytes[end - 1])) end--;
    this.complete = end >= kept ? end : 0;
    this.position = 0;
  }

  /** Completes a last line that has no line break. */
  close(): void {
    if (this.length > this.complete) this.append(Uint8Array.of(LF));
  }

  hasLine(): boolean {
    return this.position < this.complete;
  }

  /** Whether the line has another field before its end or its comment. */
  hasField(): boolean {
    const { bytes } = this;
    let at = this.position;
    while (isBlank(bytes[at])) at++;
    this.position = at;
    if (bytes[at] === HASH) this.checkComment();
    return !endsLine(bytes[at]);
  }

  /** Whether a comment follows, where `hasField` found no field. */
  hasComment(): boolean {
    return !isBreak(this.bytes[this.position]);
  }

  /** What is left of the line, which stays unread. */
  rest(): string {
    return decoder.decode(this.bytes.subarray(this.position, this.lineEnd())).trim();
  }

  nextLine(): void {
    const end = this.lineEnd();
    this.position = this.bytes[end] === CR && this.bytes[end + 1] === LF ? end + 2 : end + 1;
    this.line++;
  }

  /** Reads a field that is most likely a plain whole number. Any other number serves too. */
  index(): number {
    const { bytes } = this;
    const limit = this.position + 9;
    let at = this.position;
    let value = 0;
    while (at < limit && isDigit(bytes[at])) value = (10 * value + bytes[at++] - ZERO) | 0;
    if (!endsField(bytes[at])) return this.number();
    this.position = at;
    return value;
  }

  /** Reads a field as a finite, correctly rounded number. */
  number(): number {
    const { bytes } = this;
    let at = this.position;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const first = at;
    let point = -1;
    let head = 0;
    let tail = 0;
    let digits = 0;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit < 0 || digit > 9) {
        if (bytes[at] !== POINT || point >= 0) break;
        point = at;
      } else if (digits < EXACT_DIGITS) {
        head = 10 * head + digit;
        if (head > 0) digits++;
      } else if (digits++ < 2 * EXACT_DIGITS) tail = 10 * tail + digit;
    }
    if (at === first + (point < 0 ? 0 : 1)) return this.unusualNumber();
    const dropped = Math.max(digits - 2 * EXACT_DIGITS, 0);
    let power = dropped - (point < 0 ? 0 : at - point - 1);

    const letter = bytes[at] | LOWER_CASE_BIT;
    if (letter === LOWER_E || letter === LOWER_D) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (sign < 0 || bytes[at] === PLUS) at++;
      if (!isDigit(bytes[at])) return this.unusualNumber();
      let exponent = 0;
      while (exponent < 1000 && isDigit(bytes[at])) exponent = 10 * exponent + bytes[at++] - ZERO;
      power += sign * exponent;
    }
    const value = decimalToDouble(head, tail, Math.max(digits - dropped - EXACT_DIGITS, 0), power);
    if (Number.isNaN(value) || !endsField(bytes[at])) return this.unusualNumber();
    if (point >= 0) this.sawPoint = true;
    this.position = at;
    return negative ? -value : value;
  }

  /** Commas were read as decimal points. This refuses the file unless, taken whole, it leaves no doubt of that. */
  checkCommas(): void {
    if (this.commaLine === 0 || (this.sawPlainComma && !this.sawPoint)) return;
    const doubt = this.sawPoint ? 'other numbers have a decimal point' : 'it could also separate thousands';
    throw invalidLine(
      this.commaLine,
      `a number seems to have a decimal comma, but ${doubt}. Write numbers with a point and no comma.`,
    );
  }

  private checkComment(): void {
    const failed = FAILED_VALUE.exec(this.rest());
    if (failed)
      throw invalidLine(this.line, `${quote(failed[0])} stands for a value that is no number. ${MUST_BE_FINITE}`);
  }

  private unusualNumber(): number {
    const start = this.position;
    while (!endsField(this.bytes[this.position])) this.position++;
    const field = decoder.decode(this.bytes.subarray(start, this.position)).replace(/^"(.+)"$/, '$1');
    const match = NUMBER.exec(field);
    if (!match) throw invalidLine(this.line, `${quote(field)} is not a number.${adviceOn(field)}`);
    const value = Number(`${match[1].replace(',', '.')}e${match[2] ?? match[3] ?? 0}`);
    if (!Number.isFinite(value)) throw invalidLine(this.line, `${quote(field)} is too large for a 64-bit float.`);
    if (field.includes('.')) this.sawPoint = true;
    if (field.includes(',')) {
      this.commaLine ||= this.line;
      this.sawPlainComma ||= !MAYBE_THOUSANDS.test(field);
    }
    return value;
  }

  private lineEnd(): number {
    const { bytes } = this;
    let at = this.position;
    while (!isBreak(bytes[at])) at++;
    return at;
  }
}

function adviceOn(field: string): string {
  if (/^[+-]?(nan|inf)/i.test(field)) return ` ${MUST_BE_FINITE}`;
  if (/[,;]/.test(field)) return ' Separate fields with spaces, not commas or semicolons.';
  if (/\d[ij]\)?$/.test(field)) return ' Complex values are not supported.';
  return '';
}
