import { invalidLine, quote } from './limits.js';

/** Fortran writes D for E, and drops the letter from an exponent of three digits. */
const NUMBER = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[de]([+-]?\d+)|(?<=[.,]\d+)([+-]\d{3}))?$/i;
const PLAIN_NUMBER = /^-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** A spreadsheet's failed cell, and the tail of Visual C++'s 1.#INF. Either would pass for a comment. */
const FAILED_VALUE = /^#(?:N\/A|DIV\/0!|NAME\?|(?:NULL|NUM|REF|VALUE)!|INF|IND|[QS]NAN)(?![A-Za-z])/;
export const MUST_BE_FINITE = 'Every entry must be finite: look at the program that wrote the file.';

/** Reads the numbers of one file however they are spelled, and keeps track of what its commas mean. */
export class Numerals {
  /** The first line with a decimal comma, or 0. */
  commaLine = 0;
  sawPoint = false;
  private sawPlainComma = false;

  read(text: string, line: number): number {
    const value = PLAIN_NUMBER.test(text) ? Number(text) : this.readUnusual(text, line);
    if (!Number.isFinite(value)) throw invalidLine(line, `${quote(text)} is too large for a 64-bit float.`);
    this.sawPoint ||= text.includes('.');
    return value;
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

  private readUnusual(text: string, line: number): number {
    const field = text.replace(/^"(.+)"$/, '$1').replaceAll('\u2212', '-');
    const match = NUMBER.exec(field);
    if (!match) throw invalidLine(line, `${quote(field)} is not a number.${adviceOn(field)}`);
    if (field.includes(',')) {
      this.commaLine ||= line;
      this.sawPlainComma ||= !MAYBE_THOUSANDS.test(field);
    }
    return Number(`${match[1].replace(',', '.')}e${match[2] ?? match[3] ?? 0}`);
  }
}

/** Refuses what starts like a comment, and is a value that went wrong. */
export function checkComment(text: string, line: number): void {
  const failed = FAILED_VALUE.exec(text);
  if (failed) throw invalidLine(line, `${quote(failed[0])} stands for a value that is no number. ${MUST_BE_FINITE}`);
}

function adviceOn(field: string): string {
  if (/^[+-]?(nan|inf)/i.test(field)) return ` ${MUST_BE_FINITE}`;
  if (/^[+-]?\d{1,3}([,. '\u00a0\u202f]\d{3})+[.,]\d+$/.test(field)) return ' Leave out the thousands separators.';
  if (/[,;]/.test(field)) return ' Separate fields with spaces, not commas or semicolons.';
  if (/\d[ij]\)?$/.test(field)) return ' Complex values are not supported.';
  return '';
}
