// Which rows and columns of a table hold its values, and which only label them.

import { denseToVectors } from './dense.js';
import { invalidLine, noVectors, quote } from './limits.js';
import { type ReadVectorsOptions, warn } from './options.js';
import { areNumbered, type Table } from './table.js';

const INDEX_NAME = /^(|#|unnamed: ?0|index|idx|i|id|no\.?|row|node|dof)$/i;
const ROW_NAME = /^(i|r|rows?)([ _.-]?(ind|idx|index|indices|id))?$/i;
const COLUMN_NAME = /^(j|c|cols?|columns?)([ _.-]?(ind|idx|index|indices|id))?$/i;

/** Fewer rows than this count up from 0 or 1 by chance too often. */
const MIN_ROWS_OF_INDEX = 4;

/** The columns that a header names as those of the row and column indices. */
export function namedIndices({ names = [], cols }: Table): [row: number, col: number] | undefined {
  const row = names.findIndex((name) => ROW_NAME.test(name));
  const col = names.findIndex((name) => COLUMN_NAME.test(name));
  return row >= 0 && col >= 0 && cols >= 3 ? [row, col] : undefined;
}

/** The first row at which the first column does not count up from 0 or 1, or -1. */
function breakInCount({ rows, at }: Table): number {
  if (at(0, 0) !== 0 && at(0, 0) !== 1) return 0;
  for (let i = 1; i < rows; i++) if (at(i, 0) !== at(0, 0) + i) return i;
  return -1;
}

/** The table without a first column that its header marks as an index. */
export function withoutIndex(table: Table): Table {
  const { names, cols, at, firstRow, integers } = table;
  if (!names || cols === 1 || !INDEX_NAME.test(names[0])) return table;
  const i = breakInCount(table);
  if (i >= 0) {
    throw invalidLine(
      table.lineOf(i),
      `the first column is an index, but at ${at(i, 0)} it does not count up from 0 or 1, so the order of the rows is in doubt. ` +
        'Sort the rows, or leave the column out.',
    );
  }
  return {
    ...table,
    cols: cols - 1,
    at: (i, j) => at(i, j + 1),
    names: names.slice(1),
    firstRow: firstRow.slice(1),
    integers: integers.slice(1),
  };
}

export function withoutFirstRow(table: Table): Table {
  const { rows, at, lineOf, firstRow } = table;
  return { ...table, rows: rows - 1, at: (i, j) => at(i + 1, j), lineOf: (i) => lineOf(i + 1), names: firstRow };
}

export function tableToVectors(table: Table, options: ReadVectorsOptions): Float64Array[] {
  if (namedIndices(table)) throw noVectors("a matrix's triplets");
  checkUnnamedIndex(table);
  return denseToVectors(withoutIndex(withoutNumberedHeader(table, options)), options.rows);
}

function checkUnnamedIndex(table: Table): void {
  const { names, rows, cols, integers, separator } = table;
  // One column that has separators is what is left of two.
  const isAlone = cols === 1 && separator === ' ';
  if (names || isAlone || rows < MIN_ROWS_OF_INDEX || integers[0] < rows || breakInCount(table) >= 0) return;
  throw invalidLine(
    table.lineOf(0),
    "the first column counts the rows, so it could be an index or a vector. Start the file with a header row: name that column 'index' to skip it.",
  );
}

/** With index=False, pandas heads its columns 0, 1, 2 and so on, and writes every float with a point or an exponent. */
function withoutNumberedHeader(table: Table, options: ReadVectorsOptions): Table {
  const { names, rows, firstRow, integers } = table;
  if (names || rows === 1 || !areNumbered(firstRow) || integers.some((count) => count > 1)) return table;
  const line = table.lineOf(0);
  const text = quote(firstRow.join(','));
  if (options.rows === undefined) {
    throw invalidLine(
      line,
      `${text} could be the first of ${rows} rows, or the header that pandas puts above ${rows - 1}. ` +
        "Give the vectors' length as the option rows, or start the file with a name for each column.",
    );
  }
  if (options.rows !== rows - 1) return table;
  warn(options, `Line ${line}: ${text} is taken for the header that pandas writes, since ${rows - 1} rows follow it.`);
  return withoutFirstRow(table);
}
