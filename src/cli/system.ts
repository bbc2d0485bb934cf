import {
  aniso2d,
  convdiff2d,
  elasticity3d,
  jump3d,
  neumann2d,
  type Problem,
  poisson2d,
  poisson3d,
} from '../gallery/index.js';
import { readSystem } from '../io/read.js';
import { readMatrix, SparseMatrix, VcycleError } from '../node.js';
import { type FlagValues, numberFlag, usageError } from './command.js';
import { nameOf, readColumns, readInput } from './input-file.js';

/** A matrix of any shape. One from the gallery or an archive may bring its right-hand sides. */
export interface Subject {
  A: SparseMatrix;
  b?: Float64Array[];
  coordinates?: Float64Array;
  /** Where A came from, in words. */
  source: string;
}

export interface System extends Subject {
  /** One or more right-hand sides. */
  b: Float64Array[];
  /** Where b came from, in words. */
  rhs: string;
}

const GALLERY: Record<string, (size?: number) => Problem> = {
  poisson2d,
  poisson3d,
  aniso2d,
  jump3d,
  neumann2d,
  convdiff2d,
  elasticity3d,
};

export const GALLERY_NAMES = Object.keys(GALLERY).join(', ');

export const SYSTEM_FLAGS = {
  gallery: { value: 'NAME', help: 'a model problem, in place of files' },
  size: { value: 'N', help: 'its cells along one side' },
  'block-size': { value: 'N', help: 'how many consecutive unknowns belong together' },
} as const;

type SystemFlags = FlagValues<typeof SYSTEM_FLAGS>;

export async function loadMatrix(file: string | undefined, flags: SystemFlags, withB = false): Promise<Subject> {
  const size = numberFlag('size', flags.size);
  const blockSize = numberFlag('block-size', flags['block-size']);
  if (flags.gallery && file !== undefined)
    throw usageError(`--gallery takes the place of files, but '${file}' is given too.`);
  if (!flags.gallery && size !== undefined)
    throw usageError('--size is the size of a --gallery problem. A file gives its own.');
  const subject = flags.gallery ? fromGallery(flags.gallery, size) : await fromFile(file, withB);
  if (blockSize === undefined || blockSize === subject.A.blockSize) return subject;
  // The coordinates are left behind, since they belong to the old blocks.
  return { ...subject, A: SparseMatrix.fromCsr({ ...subject.A.toCsr(), blockSize }), coordinates: undefined };
}

export async function loadSystem([matrixFile, vectorFile, third]: string[], flags: SystemFlags): Promise<System> {
  if (third !== undefined)
    throw usageError(`Give the files of A and b only: '${third}' is a third. To save x, use --out.`);
  const subject = await loadMatrix(matrixFile, flags, vectorFile === undefined);
  const { A, b, source } = subject;
  if (A.rows !== A.cols) {
    const hint = A.cols === 1 ? ' Give A first, then b.' : '';
    throw new VcycleError('invalid-matrix', `${source}: A must be square, but it is ${A.rows} x ${A.cols}.${hint}`);
  }
  if (b && flags.gallery) return { ...subject, b, rhs: "the problem's own" };
  if (b) return { ...subject, b: checkLength('b', source, b, A), rhs: `the one in ${source}` };
  if (vectorFile !== undefined)
    return { ...subject, b: await loadVectors('b', vectorFile, A), rhs: nameOf(vectorFile) };
  const x = new Float64Array(A.cols).map((_, i) => 1 + Math.sin(i) / 2);
  return { ...subject, b: [A.multiply(x)], rhs: 'none given, so b = A x with x_i = 1 + sin(i)/2' };
}

export async function loadVectors(name: string, file: string, A: SparseMatrix): Promise<Float64Array[]> {
  return checkLength(name, nameOf(file), await readColumns(file, A.rows), A);
}

function checkLength(name: string, source: string, vectors: Float64Array[], { rows }: SparseMatrix): Float64Array[] {
  const length = vectors[0]?.length ?? 0;
  if (length === rows && vectors.length > 0) return vectors;
  const hint =
    vectors.length === rows
      ? ' Give each vector as a column, not as a row.'
      : length === rows + 1
        ? ' If the first number is a header or a count, delete it.'
        : '';
  throw new VcycleError('invalid-vector', `${source}: ${name} has length ${length}, but A has ${rows} rows.${hint}`);
}

function fromGallery(name: string, size?: number): Subject {
  if (!Object.hasOwn(GALLERY, name))
    throw usageError(`--gallery must be one of ${GALLERY_NAMES}, but it is '${name}'.`);
  const problem = GALLERY[name](size);
  return { ...problem, b: [problem.b], source: size ? `${name}(${size})` : name };
}

async function fromFile(file: string | undefined, withB: boolean): Promise<Subject> {
  if (file === undefined)
    throw usageError('Give the file of a matrix, - for standard input, or --gallery NAME. See --help.');
  const contents = withB ? await readInput(file, readSystem) : { A: await readInput(file, readMatrix) };
  return { ...contents, source: nameOf(file) };
}
