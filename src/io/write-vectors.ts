// Finite vectors of one length, as the columns of a file that reads back bit for bit.
import { joinLines, shortest } from './write.js';

/** NumPy pads its header so that the data start at a multiple of this. */
const NPY_ALIGNMENT = 64;

/** With a header row, which pandas expects, and which keeps two columns of whole numbers from passing for decimals. */
export function vectorsToCsv(columns: Float64Array[]): string {
  const names = columns.map((_, j) => (columns.length === 1 ? 'x' : `x${j + 1}`));
  const rows = joinLines(columns[0].length, (i) => columns.map((column) => shortest(column[i])).join(','));
  return `${names.join(',')}\n${rows}`;
}

/** One vector has the shape (n,), and several (n, k). */
export function vectorsToNpy(columns: Float64Array[]): Uint8Array {
  const rows = columns[0].length;
  const shape = columns.length === 1 ? `${rows},` : `${rows}, ${columns.length}`;
  // The mark, version 1.0, two bytes for the length of the rest, and the rest.
  const [mark, fields] = ['\x93NUMPY\x01\0\0\0', `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape}), }`];
  const start = NPY_ALIGNMENT * Math.ceil((mark.length + fields.length + 1) / NPY_ALIGNMENT);
  const bytes = new Uint8Array(start + 8 * rows * columns.length);
  bytes.set(Array.from(`${(mark + fields).padEnd(start - 1)}\n`, (char) => char.charCodeAt(0)));
  const view = new DataView(bytes.buffer);
  view.setUint16(mark.length - 2, start - mark.length, true);
  for (const [j, column] of columns.entries())
    for (let i = 0; i < rows; i++) view.setFloat64(start + 8 * (i * columns.length + j), column[i], true);
  return bytes;
}
