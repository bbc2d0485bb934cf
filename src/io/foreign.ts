// Formats that are known by their first bytes. Those that are not read are named, with a way to export their contents.
import type { VcycleError } from '../errors.js';
import { invalidFile } from './limits.js';

export const isZip = (head: string): boolean => head.startsWith('PK\x03\x04');
export const isNpy = (head: string): boolean => head.startsWith('\x93NUMPY');
export const isTar = (head: string): boolean => head.startsWith('ustar', 257);

const FROM_MATLAB =
  "In MATLAB or Octave, export with: [i, j, v] = find(A); dlmwrite('A.csv', [i j v], 'precision', 17); " +
  "dlmwrite('b.csv', full(b), 'precision', 17)";

const FROM_PETSC =
  "With petsc4py, export with: scipy.sparse.save_npz('A.npz', scipy.sparse.csr_matrix(A.getValuesCSR()[::-1], A.getSize())); " +
  "numpy.save('b.npy', b.getArray())";

const BINARY: [marks: string[], what: string][] = [
  [['BZh'], 'compressed with bzip2. Unpack it first, or use gzip.'],
  [['\xfd7zXZ'], 'compressed with xz. Unpack it first, or use gzip.'],
  [['\x28\xb5\x2f\xfd'], 'compressed with zstd. Unpack it first, or use gzip.'],
  [['\x1f\x8b'], 'gzipped twice. Unpack it once first.'],
  [['\xff\xfe\0\0', '\0\0\xfe\xff'], 'UTF-32 text. Save it as UTF-8.'],
  [['\xd0\xcf\x11\xe0'], 'an Excel workbook, or another Office file. Save the sheet as CSV.'],
  [['MATLAB 7.3'], `a MAT-file of version 7.3, which is not read. ${FROM_MATLAB}`],
  [['MATLAB 5'], `a MAT-file of version 5 to 7, which is not read. ${FROM_MATLAB}`],
  [['\x89HDF'], `an HDF5 file, as a MAT-file of version 7.3 is, which is not read. ${FROM_MATLAB}`],
  [['Octave-1-'], `in Octave's binary format, which is not read. ${FROM_MATLAB}`],
  // The class numbers of Mat and Vec, in 32 or 64 bits.
  [
    ['\0\x12\x7b\x50', '\0\x12\x7b\x4e', '\0\0\0\0\0\x12\x7b'],
    `in PETSc's binary format, which is not read. ${FROM_PETSC}`,
  ],
  [
    ['%%NVAMGBinary'],
    "in AmgX's binary format, which is not read. Set matrix_writer=matrixmarket in AmgX's configuration.",
  ],
];

const TEXT: [mark: RegExp, what: string][] = [
  [/^# name: .*\s+# type: /m, `in Octave's text format, its kind of MAT-file, which is not read. ${FROM_MATLAB}`],
  [/^%?(Mat|Vec) Object:|^row 0: +\(\d+, /m, `in PETSc's ASCII format, which is not read. ${FROM_PETSC}`],
  [
    /^[RCPIQ][SUHZR][AE]( +\d+){3,4} *\r?\n *\(/im,
    'in the Harwell-Boeing or Rutherford-Boeing format, which is not read. The SuiteSparse collection has each matrix as ' +
      "Matrix Market too. Or convert it in Python with: scipy.io.mmwrite('A.mtx', scipy.io.hb_read('A.rua'))",
  ],
  [
    /^%+ ?(AMGX|NVAMG)\b.*\b(rhs|solution|diagonal)\b/im,
    "in AmgX's format, with more after the matrix, which is not read. If that is b alone, of N rows, split it with: " +
      "awk '/^%/ { print; next } !n { n = $3 + 1 } k++ < n' system.mtx > A.mtx; tail -n N system.mtx > b.txt",
  ],
  // A range of rows and one of columns, and then entries that start at the first of those rows.
  [
    /^(\d+) \d+ \d+ \d+\r?\n\1 \d+ \S+\r?\n/,
    "a matrix in hypre's IJ format, which is not read. Join the ranks' files as triplets with: tail -q -n +2 IJ.A.0* > A.txt",
  ],
  [
    /^(\d+) \d+\r?\n\1 -?\d\.\d+e[+-]\d+\r?\n/,
    "a vector in hypre's IJ format, which is not read. Join the ranks' files with: awk 'FNR > 1 { print $2 }' IJ.b.0* > b.txt",
  ],
];

export function refuseForeign(head: string): void {
  const format = BINARY.find(([marks]) => marks.some((mark) => head.startsWith(mark)));
  if (format) throw invalidFile(`The file is ${format[1]}`);
}

/** The refusal of a text file of another program, if `head` starts one. */
export function foreignText(head: string, cause?: Error): VcycleError | undefined {
  const format = TEXT.find(([mark]) => mark.test(head));
  return format && invalidFile(`The file is ${format[1]}`, { cause });
}

/** Refuses, for the strict readers, what only the others read. */
export function refuseLoose(head: string): void {
  const name = isZip(head) ? 'a zip archive' : isTar(head) ? 'a tar archive' : isNpy(head) && 'a NumPy array';
  if (name) throw invalidFile(`The file is ${name}, and not Matrix Market. Use readMatrix or readVectors.`);
}
