import { VcycleError } from '../errors.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkArray, copyFinite } from '../matrix/validate.js';

/** Joining lines in batches keeps millions of short strings from being alive at once. */
const BATCH_LINES = 4096;

/** The text of a Matrix Market file that reads back to exactly this matrix or vector. */
export function writeMatrixMarket(data: SparseMatrix | ArrayLike<number>): string {
  try {
    return data instanceof SparseMatrix ? matrixText(data) : vectorText(data);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new VcycleError('too-large', 'The text is longer than a string can be. Write it in parts from toCsr().', {
      cause,
    });
  }
}

function matrixText({ rows, cols, nnz, blockSize, entries: { rowPtr, colIdx, values } }: SparseMatrix): string {
  const blocks = blockSize > 1 ? `% ISTL_STRUCT blocked ${blockSize} ${blockSize}\n` : '';
  let i = 0;
  const body = joinLines(nnz, (k) => {
    while (k >= rowPtr[i + 1]) i++;
    return `${i + 1} ${colIdx[k] + 1} ${shortest(values[k])}`;
  });
  return `%%MatrixMarket matrix coordinate real general\n${blocks}${rows} ${cols} ${nnz}\n${body}`;
}

function vectorText(data: unknown): string {
  const { length } = checkArray('Anything to write that is not a SparseMatrix', data, 'invalid-vector');
  const vector = copyFinite('vector', data, length);
  return vectorsToMatrixMarket([vector]);
}

/** Takes finite vectors of one length. */
export function vectorsToMatrixMarket(columns: Float64Array[]): string {
  const rows = columns[0].length;
  const body = columns.map((column) => joinLines(rows, (i) => shortest(column[i]))).join('');
  return `%%MatrixMarket matrix array real general\n${rows} ${columns.length}\n${body}`;
}

/** The fewest digits that read back to `value`. */
export const shortest = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));

export function joinLines(count: number, line: (k: number) => string): string {
  let text = '';
  for (let start = 0; start < count; start += BATCH_LINES) {
    const batch = Array.from({ length: Math.min(BATCH_LINES, count - start) }, (_, k) => line(start + k));
    text += `${batch.join('\n')}\n`;
  }
  return text;
}
