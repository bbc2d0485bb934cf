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
import { readMatrixMarket, readVector, SparseMatrix, VcycleError } from '../node.js';
import { type FlagValues, numberFlag, usageError } from './command.js';
import { nameOf, readInput } from './input-file.js';

/** A matrix of any shape. One from the gallery brings its right-hand side. */
export interface Subject {
  A: SparseMatrix;
  b?: Float64Array;
  coordinates?: Float64Array;
  /** Where A came from, in words. */
  source: string;
}

export interface System extends Subject {
  b: Float64Array;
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

export async function loadMatrix(file: string | undefined, flags: SystemFlags): Promise<Subject> {
  const size = numberFlag('size', flags.size);
  const blockSize = numberFlag('block-size', flags['block-size']);
  if (flags.gallery && file !== undefined)
    throw usageError(`--gallery takes the place of files, but '${file}' is given too.`);
  if (!flags.gallery && size !== undefined)
    throw usageError('--size is the size of a --gallery problem. A file gives its own.');
  const subject = flags.gallery ? fromGallery(flags.gallery, size) : await fromFile(file);
  if (blockSize === undefined || blockSize === subject.A.blockSize) return subject;
  // The coordinates are left behind, since they belong to the old blocks.
  return { ...subject, A: SparseMatrix.fromCsr({ ...subject.A.toCsr(), blockSize }), coordinates: undefined };
}

export async function loadSystem([matrixFile, vectorFile, third]: string[], flags: SystemFlags): Promise<System> {
  if (third !== undefined)
    throw usageError(`Give the files of A and b only: '${third}' is a third. To save x, use --out.`);
  const subject = await loadMatrix(matrixFile, flags);
  const { A, b, source } = subject;
  if (A.rows !== A.cols) {
    const hint = A.cols === 1 ? ' Give A first, then b.' : '';
    throw new VcycleError('invalid-matrix', `${source}: A must be square, but it is ${A.rows} x ${A.cols}.${hint}`);
  }
  if (b) return { ...subject, b, rhs: "the problem's own" };
  if (vectorFile !== undefined) return { ...subject, b: await loadVector('b', vectorFile, A), rhs: nameOf(vectorFile) };
  const x = new Float64Array(A.cols).map((_, i) => 1 + Math.sin(i) / 2);
  return { ...subject, b: A.multiply(x), rhs: 'none given, so b = A x with x_i = 1 + sin(i)/2' };
}

export async function loadVector(name: string, file: string, { rows }: SparseMatrix): Promise<Float64Array> {
  const vector = await readInput(file, readVector);
  if (vector.length === rows) return vector;
  throw new VcycleError(
    'invalid-vector',
    `${nameOf(file)}: ${name} has length ${vector.length}, but A has ${rows} rows.`,
  );
}

function fromGallery(name: string, size?: number): Subject {
  if (!Object.hasOwn(GALLERY, name))
    throw usageError(`--gallery must be one of ${GALLERY_NAMES}, but it is '${name}'.`);
  return { ...GALLERY[name](size), source: size ? `${name}(${size})` : name };
}

async function fromFile(file: string | undefined): Promise<Subject> {
  if (file === undefined)
    throw usageError('Give a Matrix Market file, - for standard input, or --gallery NAME. See --help.');
  return { A: await readInput(file, readMatrixMarket), source: nameOf(file) };
}
