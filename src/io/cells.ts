// Splits a table's text into lines and cells.
import { invalidLine } from './limits.js';
import { checkComment } from './numerals.js';

/** What lies between cells. A space stands for any run of blanks. */
export type Separator = ',' | ';' | '|' | '\t' | ' ';

export interface Line {
  /** From 1. */
  readonly number: number;
  /** What comes before any comment. */
  readonly text: string;
  readonly comment: string;
}

const LF = 10;
const CR = 13;

/** Text is decoded in pieces, since a whole file can be longer than a string may be. */
const PIECE_BYTES = 2 ** 16;

/** The lines that are looked at to find the separator. */
const SAMPLE_LINES = 1000;

/** The sign in 5% starts no comment. */
const COMMENT = /^[\s",;]*[#%]|#|\s%|%(?= ?[A-Za-z])/;

/** About how many cells or lines there are, whichever is more, in a pass that is far quicker than reading them. */
export function countFields(bytes: Uint8Array): number {
  const isGap = new Uint8Array(256);
  for (const char of ' \t\r\n,;|') isGap[char.charCodeAt(0)] = 1;
  let [cells, lineFeeds, returns, wasGap] = [0, 0, 0, 1];
  for (let k = 0; k < bytes.length; k++) {
    const byte = bytes[k];
    cells += wasGap & ~isGap[byte];
    wasGap = isGap[byte];
    if (byte === LF) lineFeeds++;
    else if (byte === CR) returns++;
  }
  return Math.max(cells, lineFeeds, returns);
}

export function* linesOf(bytes: Uint8Array): Generator<Line> {
  const decoder = new TextDecoder();
  let number = 0;
  let unfinished = '';
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + PIECE_BYTES;
    // A CR stays with its LF.
    if (bytes[end - 1] === CR && bytes[end] === LF) end++;
    const texts = decoder.decode(bytes.subarray(start, end), { stream: end < bytes.length }).split(/\r\n?|\n/);
    texts[0] = unfinished + texts[0];
    unfinished = end < bytes.length ? (texts.pop() as string) : '';
    for (const text of texts) {
      number++;
      if (text !== '') yield withoutComment(text, number);
    }
  }
}

function withoutComment(whole: string, number: number): Line {
  // DOS ends a file with Ctrl-Z.
  const text = whole.endsWith('\x1a') ? whole.slice(0, -1) : whole;
  const match = COMMENT.exec(text);
  if (!match) return { number, text, comment: '' };
  const start = match.index + match[0].length - 1;
  checkComment(text.slice(start), number);
  return { number, text: text.slice(0, match.index), comment: text.slice(start + 1) };
}

/** Whether text starts with a word, as a title or a column's name does, and not with a value, sound or failed. */
export const isLabel = (text: string): boolean =>
  /^[^\p{L}\d]*\p{L}/u.test(text) && !/^\W*(nan|inf(inity)?|n\/?a|null|none)(?![\w ])/i.test(text);

/** The first lines that hold numbers, with what is in quotes put out of sight. */
export function sampleOf(bytes: Uint8Array): string[] {
  const sample: string[] = [];
  for (const { text } of linesOf(bytes)) {
    if (/\d/.test(text) && !isLabel(text)) sample.push(text.replace(/"[^"]*"/g, '0.0').trim());
    if (sample.length === SAMPLE_LINES) break;
  }
  return sample;
}

export function separatorOf(sample: string[]): Separator {
  const occurs = (pattern: RegExp): boolean => sample.some((text) => pattern.test(text));
  if (occurs(/;/)) return ';';
  if (occurs(/\|/)) return '|';
  const hasSpacedNumbers = occurs(/[\d.] +[-+\d.]/);
  if (occurs(/[\d.] *\t/) && !hasSpacedNumbers && !occurs(/\t\t/)) return '\t';
  return occurs(/,/) && !hasSpacedNumbers && !occurs(/\d\t/) ? ',' : ' ';
}

/** A line's cells, without their quotes and padding, and without the empty ones at its end. */
export function cellsOf({ text, number }: Pick<Line, 'text' | 'number'>, separator: Separator): string[] {
  // A spreadsheet's empty row may hold commas, even where the numbers' commas are decimal.
  if (separator === ' ' && /^[\s,]*$/.test(text)) return [];
  const cells = text.includes('"') ? splitQuoted(text, separator, number) : splitPlain(text, separator);
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

function splitPlain(text: string, separator: Separator): string[] {
  return separator === ' ' ? text.trim().split(/[ \t]+/) : text.split(separator).map((cell) => cell.trim());
}

function splitQuoted(text: string, separator: Separator, line: number): string[] {
  const parts = text.split('"');
  if (parts.length % 2 === 0 && !isLabel(text))
    throw invalidLine(line, 'a quotation mark is not closed. The file may be cut off.');
  // What is in quotes keeps its separators, by way of a character that no line holds.
  const hidden = parts.map((part, k) => (k % 2 ? `"${part.replaceAll(separator, '\n')}"` : part)).join('');
  return splitPlain(hidden, separator).map((cell) => cell.replaceAll('\n', separator).replaceAll('"', '').trim());
}
