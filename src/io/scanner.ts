import { decimalToDouble, EXACT_DIGITS } from './decimal.js';
import { MAX_LINE_BYTES, tooLarge } from './limits.js';
import { checkComment, Numerals } from './numerals.js';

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

const decoder = new TextDecoder();

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;
const isBreak = (byte: number): boolean => byte === LF || byte === CR;
const endsLine = (byte: number): boolean => isBreak(byte) || byte === PERCENT || byte === HASH;
const endsField = (byte: number): boolean => isBlank(byte) || endsLine(byte);

/**
 * Reads lines of numbers from text that arrives in chunks. It only ever enters a line that is
 * complete, so a line break ends every loop and none needs to watch for the end of the buffer.
 */
export class Scanner {
  /** The number of the current line, from 1. */
  line = 1;
  readonly numerals = new Numerals();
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
    if (bytes[at] === HASH) checkComment(this.rest(), this.line);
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
    if (point >= 0) this.numerals.sawPoint = true;
    this.position = at;
    return negative ? -value : value;
  }

  private unusualNumber(): number {
    const start = this.position;
    while (!endsField(this.bytes[this.position])) this.position++;
    return this.numerals.read(decoder.decode(this.bytes.subarray(start, this.position)), this.line);
  }

  private lineEnd(): number {
    const { bytes } = this;
    let at = this.position;
    while (!isBreak(bytes[at])) at++;
    return at;
  }
}
