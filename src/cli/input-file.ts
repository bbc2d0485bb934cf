import { createReadStream } from 'node:fs';
import { type Csr, toDense } from '../matrix/csr.js';
import { type FileSource, readMatrixMarket, VcycleError } from '../node.js';
import { fileError, usageError } from './command.js';

export const STANDARD_INPUT = '-';

/** More vectors than any null space that is worth listing. A file with more columns is most likely A itself. */
const MAX_TABLE_COLUMNS = 64;

let standardInputTaken = false;

export const nameOf = (file: string): string => (file === STANDARD_INPUT ? 'standard input' : file);

/** Reads a file or standard input, and names it in any error. */
export async function readInput<T>(file: string, reader: (source: FileSource) => Promise<T>): Promise<T> {
  const source = file === STANDARD_INPUT ? takeStandardInput() : createReadStream(file);
  try {
    return await reader(source);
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

/** The entries of a tall, narrow matrix, row after row. */
export const readRows = async (file: string): Promise<Float64Array> => toDense(await readInput(file, readTable));

/** The columns of a tall, narrow matrix. */
export async function readColumns(file: string): Promise<Float64Array[]> {
  const table = await readInput(file, readTable);
  const entries = toDense(table);
  return Array.from({ length: table.cols }, (_, j) => entries.filter((_entry, e) => e % table.cols === j));
}

async function readTable(source: FileSource): Promise<Csr> {
  const { entries, cols } = await readMatrixMarket(source);
  if (cols <= MAX_TABLE_COLUMNS) return entries;
  throw usageError(`it has ${cols} columns, but at most ${MAX_TABLE_COLUMNS} vectors are taken, one a column.`);
}
