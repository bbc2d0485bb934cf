// A table as a matrix: a row, a column and a value on each line, or else every entry in its place.
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Budget } from './budget.js';
import { namedIndices, withoutFirstRow, withoutIndex } from './columns.js';
import { denseToMatrix } from './dense.js';
import { assemble } from './expand.js';
import { EXAMPLE_BANNER } from './header.js';
import { invalidFile, invalidLine, quote } from './limits.js';
import { areNumbered, type Table } from './table.js';

const VALUE_NAME = /^(v|x|a|s|vals?|values?|data|entry|weight)$/i;

const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0;

export function tableToMatrix(given: Table, budget: Budget): SparseMatrix {
  const named = namedIndices(given);
  if (named) return tripletsToMatrix(given, [...named, valueColumn(given, named)], budget);
  // A first name such as 'i' heads triplets as readily as an index.
  const table = given.cols === 3 && given.names?.[0] !== '' ? given : withoutIndex(given);
  const { rows, cols, at, names, firstRow } = table;
  if (!names && areNumbered(firstRow) && cols > 1 && rows === cols + 1 && cols !== 3)
    return denseToMatrix(withoutFirstRow(table));
  if (cols !== 3) return denseToMatrix(table);
  const listsIndices = (i: number): boolean => isIndex(at(i, 0)) && isIndex(at(i, 1));
  if (rows === 3) {
    if (![0, 1, 2].every(listsIndices)) return denseToMatrix(table);
    throw invalidFile(
      'Three rows of three numbers could be a 3 x 3 matrix or three triplets. For triplets, start the file with the line ' +
        "'row,col,value', with the file's own separator. For a 3 x 3 matrix, write it as JSON: [[4, 1, 0], [1, 4, 1], [0, 1, 4]].",
    );
  }
  if (!names && areNumbered(firstRow) && table.integers[2] === 1) {
    throw invalidLine(
      table.lineOf(0),
      "0, 1, 2 could be a triplet, or the header that pandas writes. Delete a header, or write the triplet's value as 2.0.",
    );
  }
  return tripletsToMatrix(table, [0, 1, 2], budget);
}

function valueColumn({ names = [] }: Table, indices: number[]): number {
  const others = [...names.keys()].filter((j) => !indices.includes(j) && names[j] !== '');
  const candidates = others.length === 1 ? others : others.filter((j) => VALUE_NAME.test(names[j]));
  if (candidates.length === 1) return candidates[0];
  throw invalidFile(
    `The header ${quote(names.join(', '))} does not tell which column holds the values. Name it 'value'.`,
  );
}

function tripletsToMatrix(table: Table, [rowAt, colAt, valueAt]: number[], budget: Budget): SparseMatrix {
  const [rowRange, colRange] = [indexRange(table, rowAt, 'row'), indexRange(table, colAt, 'column')];
  const base = rowRange.least;
  const [rows, cols] = [rowRange.greatest - base + 1, colRange.greatest - base + 1];
  if (base > 1 || colRange.least !== base) {
    throw invalidFile(
      `The triplets' rows start at ${base} and their columns at ${colRange.least}, so it cannot be told whether they count ` +
        'from 0 or from 1. Add a triplet of value 0 for the first row and column: 0 0 0, or 1 1 0.',
    );
  }
  budget.checkShape(rows, cols);
  const row = new Int32Array(table.rows).map((_, k) => table.at(k, rowAt) - base);
  const col = new Int32Array(table.rows).map((_, k) => table.at(k, colAt) - base);
  const values = new Float64Array(table.rows).map((_, k) => table.at(k, valueAt));
  const hasLower = row.some((i, k) => i > col[k]);
  const hasUpper = row.some((i, k) => i < col[k]);
  if (rows === cols && hasLower !== hasUpper) {
    throw invalidFile(
      `The triplets list only the ${hasLower ? 'lower' : 'upper'} triangle, so the matrix could be symmetric or triangular. ` +
        `Say which: in place of any header, start the file with ${EXAMPLE_BANNER.replace('general', 'symmetric')}, ` +
        `or the same with 'general', and then the line '${rows} ${cols} ${table.rows}'.`,
    );
  }
  return assemble(rows, cols, { row, col, values });
}

function indexRange({ rows, at, lineOf }: Table, column: number, name: string): { least: number; greatest: number } {
  let least = Number.POSITIVE_INFINITY;
  let greatest = 0;
  for (let k = 0; k < rows; k++) {
    const index = at(k, column);
    if (!isIndex(index)) {
      throw invalidLine(
        lineOf(k),
        `three columns are read as 'row column value', but the ${name} index ${index} is not a whole number from 0.`,
      );
    }
    least = Math.min(least, index);
    greatest = Math.max(greatest, index);
  }
  return { least, greatest };
}
