// How a system reaches a driver, in the machine's byte order. drivers/driver.h reads the same layout.
//   f64  rows, nnz, length of coordinates, blockSize, dimension, useCg, rtol, maxIterations
//   f64  values, b, coordinates
//   u32  rowPtr, colIdx
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { SparseMatrix } from 'vcycle';

const HEADER_LENGTH = 8;

/** Our own default, given to the peers too. */
const MAX_ITERATIONS = 1000;

/** @param {import('./problems.js').System} system */
export function writeSystem(path, { A, b, coordinates = new Float64Array(), dimension, useCg, rtol }) {
  const { rows, blockSize, rowPtr, colIdx, values } = A.toCsr();
  const header = [rows, values.length, coordinates.length, blockSize, dimension, useCg, rtol, MAX_ITERATIONS];
  writeFileSync(path, Float64Array.from(header));
  for (const array of [values, b, coordinates, rowPtr, colIdx]) appendFileSync(path, array);
}

/** The parts of a system that our own driver needs. */
export function readSystem(path) {
  const buffer = readBuffer(path);
  let offset = 0;
  const next = (Type, length) => {
    const array = new Type(buffer, offset, length);
    offset += array.byteLength;
    return array;
  };
  const [rows, nnz, coordinateCount, blockSize, dimension, , rtol] = next(Float64Array, HEADER_LENGTH);
  const [values, b, coordinates] = [nnz, rows, coordinateCount].map((length) => next(Float64Array, length));
  const [rowPtr, colIdx] = [rows + 1, nnz].map((length) => next(Uint32Array, length));
  const A = SparseMatrix.fromCsr({ rows, blockSize, rowPtr, colIdx, values });
  return { A, b, coordinates: coordinateCount > 0 ? coordinates : undefined, dimension, rtol };
}

export const readSolution = (path) => new Float64Array(readBuffer(path));

/** A small file's bytes lie unaligned in a shared pool. A large one's are not copied, which would count as our memory. */
function readBuffer(path) {
  const bytes = readFileSync(path);
  return (bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes)).buffer;
}
