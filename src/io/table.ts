// A table of numbers in text: CSV and its kin, below any titles and a header row.
import { cellsOf, isLabel, type Line, linesOf, type Separator } from './cells.js';
import type { Dense } from './dense.js';
import { adviceOnName, invalidFile, invalidLine, quote } from './limits.js';
import { Numerals } from './numerals.js';

export interface Table extends Dense {
  readonly separator: Separator;
  /** The header's name for each column, if there is a header. */
  readonly names?: string[];
  /** The cells of the first row, as they are written. */
  readonly firstRow: string[];
  /** For each column, how many of its numbers are written with digits alone. */
  readonly integers: number[];
  lineOf(i: number): number;
}

/** Titles and notes that run on for longer than this mean that the file is no table. */
const MAX_TITLE_LINES = 1000;

export function parseTable(bytes: Uint8Array, separator: Separator): Table {
  const reader = new TableReader(separator);
  for (const line of linesOf(bytes)) reader.read(line);
  return reader.finish();
}

/** Whether these are the names that pandas gives to columns that have none: 0, 1, 2 and so on. */
export const areNumbered = (names: string[]): boolean => names.every((name, j) => name === String(j));

class TableReader {
  private readonly separator: Separator;
  private readonly numerals = new Numerals();
  private readonly values = new NumberList();
  private readonly lines = new NumberList();
  private readonly titles: Line[] = [];
  private comment = '';
  private firstRow: string[] = [];
  private integers: number[] = [];
  /** The empty columns to the left of the table. */
  private margin = 0;
  /** The columns of words, such as remarks, that the header names. They are left out. */
  private remarks: number[] = [];

  constructor(separator: Separator) {
    this.separator = separator;
  }

  read(line: Line): void {
    const cells = cellsOf(line, this.separator);
    if (this.lines.length > 0) {
      if (cells.length > 0) this.readRow(this.withoutRemarks(cells, line.number), line.number);
    } else if (cells.length === 0) this.comment = line.comment || this.comment;
    else if (isLabel(line.text)) this.readTitle(line);
    else this.readFirstRow(cells, line);
  }

  finish(): Table {
    const { values, lines, firstRow, integers, titles, separator } = this;
    if (lines.length === 0) throw noNumbers(titles[0]);
    this.numerals.checkCommas();
    const cols = firstRow.length;
    const at = (i: number, j: number): number => values.data[i * cols + j];
    const lineOf = (i: number): number => lines.data[i];
    return { rows: lines.length, cols, at, separator, names: this.names(), firstRow, integers, lineOf };
  }

  private readTitle(line: Line): void {
    if (this.titles.push(line) > MAX_TITLE_LINES) throw noNumbers(this.titles[0]);
  }

  private withoutRemarks(cells: string[], line: number): string[] {
    if (this.remarks.length === 0) return cells;
    const j = this.remarks.find((j) => /^[-+]?\.?\d[\d.,e+-]*$/i.test(cells[j] ?? ''));
    if (j === undefined) return cells.filter((_, j) => !this.remarks.includes(j));
    throw invalidLine(this.lines.data[0], `cell ${j + 1} is not a number, though the one below it on line ${line} is.`);
  }

  private readFirstRow(given: string[], line: Line): void {
    const header = this.titles.at(-1);
    if (header && cellsOf(header, this.separator).length === given.length)
      this.remarks = [...given.keys()].filter((j) => isLabel(given[j]));
    const cells = this.withoutRemarks(given, line.number);
    this.margin = cells.findIndex((cell) => cell !== '');
    this.firstRow = cells.slice(this.margin);
    this.integers = this.firstRow.map(() => 0);
    this.readRow(cells, line.number);
  }

  private readRow(cells: string[], line: number): void {
    const { margin, values, integers } = this;
    const cols = this.firstRow.length;
    const start = cells.findIndex((cell) => cell !== '');
    if (
      this.lines.length === 1 &&
      start === margin - 1 &&
      cells.length === margin + cols &&
      areNumbered(this.firstRow)
    ) {
      this.restartBelowHeader(cells, line);
      return;
    }
    if (start < margin || cells.length !== margin + cols) {
      throw invalidLine(
        line,
        `${quote(cells.join(this.separator))} has ${cells.length - start} cells, but line ${this.lines.data[0]} has ${cols}. ` +
          'Every row of a table needs the same number, with 0 for a zero.',
      );
    }
    for (let j = 0; j < cols; j++) {
      const cell = cells[margin + j];
      if (cell === '') throw invalidLine(line, `cell ${margin + j + 1} is empty. Write 0 for a zero.`);
      const value = this.numerals.read(cell, line);
      if (Number.isInteger(value) && /^-?\d+$/.test(cell)) integers[j]++;
      values.push(value);
    }
    this.lines.push(line);
  }

  /** The row before was pandas' header, such as ',0,1', whose first cell is empty above the index. */
  private restartBelowHeader(cells: string[], number: number): void {
    const text = [...Array(this.margin).fill(''), ...this.firstRow].join(this.separator);
    this.titles.push({ number: this.lines.data[0], text, comment: '' });
    this.values.length = 0;
    this.lines.length = 0;
    this.readFirstRow(cells, { number, text: '', comment: '' });
  }

  /** The last line above the numbers is the header if it fits them. NumPy writes a header as a comment. */
  private names(): string[] | undefined {
    const cols = this.firstRow.length;
    const line = this.titles.at(-1) ?? { number: 0, text: this.comment };
    if (this.titles.length === 0 && !isLabel(line.text)) return undefined;
    const names = cellsOf(line, this.separator).filter((_, j) => j >= this.margin && !this.remarks.includes(j));
    // R leaves out the cell above its row names.
    if (
      names.length === cols - 1 &&
      this.titles.length > 0 &&
      this.firstRow[0] === '1' &&
      cols > 1 &&
      /^"/.test(line.text)
    )
      return ['', ...names];
    if (line.number > 0) this.checkHeader(names, line.number);
    return names.length === cols ? names : undefined;
  }

  /** Refuses a header that is more likely a damaged row, or that has lost a column. */
  private checkHeader(names: string[], line: number): void {
    const cols = this.firstRow.length;
    if (names.length > cols && cols > 1 && this.separator !== ' ')
      throw invalidLine(line, `the header names ${names.length} columns, but the rows below it have ${cols}.`);
    const others = names.slice(1);
    const isRow =
      cols === 1
        ? this.titles.at(-2)?.number === line - 1 && /\d\.\d/.test(names.join())
        : names.length === cols && !areNumbered(others) && others.every((name) => /^[-+]?[\d.]/.test(name));
    if (!isRow) return;
    throw invalidLine(
      line,
      `${quote(names[0])} is not a number, though the line looks like a row of the table. Correct it, or delete it if it is a title.`,
    );
  }
}

function noNumbers(first: Line | undefined): Error {
  if (!first) return invalidFile('The file is empty, or holds only comments.');
  const advice =
    adviceOnName(first.text) || ' Matrix Market, .tar.gz, .npz, .npy, JSON and tables of numbers as text are read.';
  return invalidLine(first.number, `expected numbers, but found ${quote(first.text)}.${advice}`);
}

class NumberList {
  data = new Float64Array(2 ** 8);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) {
      const old = this.data;
      this.data = new Float64Array(2 * old.length);
      this.data.set(old);
    }
    this.data[this.length++] = value;
  }
}
