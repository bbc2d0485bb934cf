import { createReadStream } from 'node:fs';
import { type FileSource, type ReadOptions, readMatrix, readVectors, VcycleError } from '../node.js';
import { fileError, usageError } from './command.js';

export const STANDARD_INPUT = '-';

/** More vectors than any null space that is worth listing. A file with more columns is most likely A itself. */
const MAX_TABLE_COLUMNS = 64;

let standardInputTaken = false;

export const nameOf = (file: string): string => (file === STANDARD_INPUT ? 'standard input' : file);

/** Reads a file or standard input, and names it in any error or warning. */
export async function readInput<T>(
  file: string,
  reader: (source: FileSource, options: ReadOptions) => Promise<T>,
): Promise<T> {
  const source = file === STANDARD_INPUT ? takeStandardInput() : createReadStream(file);
  try {
    return await reader(source, { onWarning: (message) => console.error(`vcycle: ${nameOf(file)}: ${message}`) });
  } catch (error) {
    throw error instanceof VcycleError ? fileError(nameOf(file), error) : error;
  }
}

function takeStandardInput(): FileSource {
  if (standardInputTaken) throw usageError('Standard input can hold one file, but - is given twice.');
  standardInputTaken = true;
  if (process.stdin.isTTY) console.error('vcycle: reading from the terminal until the end of input.');
  return process.stdin;
}

/** The file's vectors. `rows` is their length, where it is known. */
export const readColumns = (file: string, rows?: number): Promise<Float64Array[]> =>
  readInput(file, (source, options) => readVectors(source, { ...options, rows }));

/** The columns of a tall, narrow table. */
export async function readFewColumns(file: string, rows?: number): Promise<Float64Array[]> {
  const columns = await readColumns(file, rows).catch(async (error) => {
    // As many vectors as they have entries look like a matrix.
    if (error.code !== 'no-vectors' || file === STANDARD_INPUT) throw error;
    const matrix = await readInput(file, readMatrix);
    if (matrix.cols > MAX_TABLE_COLUMNS) throw error;
    return Array.from({ length: matrix.cols }, (_, j) =>
      matrix.multiply(new Float64Array(matrix.cols).fill(1, j, j + 1)),
    );
  });
  if (columns.length <= MAX_TABLE_COLUMNS) return columns;
  const fault = `it has ${columns.length} columns, but at most ${MAX_TABLE_COLUMNS} vectors are taken, one a column.`;
  throw fileError(nameOf(file), usageError(fault));
}

/** The entries of such a table, row after row. */
export async function readRows(file: string, rows: number): Promise<Float64Array> {
  const columns = await readFewColumns(file, rows);
  const width = columns.length;
  return new Float64Array(width * (columns[0]?.length ?? 0)).map((_, e) => columns[e % width][Math.floor(e / width)]);
}
