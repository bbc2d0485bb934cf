import { createReadStream } from 'node:fs';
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
import { type FileSource, readMatrixMarket, readVector, SparseMatrix, VcycleError } from '../node.js';
import { type FlagValues, fileError, numberFlag, usageError } from './command.js';

export interface System extends Problem {
  /** Where A and b came from, in words. */
  origin: { A: string; b: string };
  coordinates?: Float64Array;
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

export const STANDARD_INPUT = '-';

export const SYSTEM_FLAGS = {
  gallery: { value: 'NAME', help: 'a model problem, in place of files' },
  size: { value: 'N', help: 'its cells along one side' },
  'block-size': { value: 'N', help: 'how many consecutive unknowns belong together' },
} as const;

export async function loadSystem(files: string[], flags: FlagValues<typeof SYSTEM_FLAGS>): Promise<System> {
  const size = numberFlag('size', flags.size);
  const blockSize = numberFlag('block-size', flags['block-size']);
  if (flags.gallery && files.length > 0)
    throw usageError(`--gallery takes the place of files, but '${files[0]}' is given too.`);
  if (!flags.gallery && size !== undefined)
    throw usageError('--size is the size of a --gallery problem. A file gives its own.');
  const system = flags.gallery ? fromGallery(flags.gallery, size) : await fromFiles(files);
  if (blockSize === undefined || blockSize === system.A.blockSize) return system;
  // The coordinates are left behind, since they belong to the old blocks.
  return { A: SparseMatrix.fromCsr({ ...system.A.toCsr(), blockSize }), b: system.b, origin: system.origin };
}

function fromGallery(name: string, size?: number): System {
  if (!Object.hasOwn(GALLERY, name))
    throw usageError(`--gallery must be one of ${GALLERY_NAMES}, but it is '${name}'.`);
  return { ...GALLERY[name](size), origin: { A: size ? `${name}(${size})` : name, b: "the problem's own" } };
}

async function fromFiles(files: string[]): Promise<System> {
  if (files.length === 0)
    throw usageError('Give a Matrix Market file, - for standard input, or --gallery NAME. See --help.');
  if (files.length > 2)
    throw usageError(`Give the files of A and b only: '${files[2]}' is a third. To save x, use --out.`);
  const [matrixFile, vectorFile] = files;
  if (matrixFile === STANDARD_INPUT && vectorFile === STANDARD_INPUT)
    throw usageError('Standard input can hold A or b, not both.');
  const A = await read(matrixFile, readMatrixMarket);
  if (A.rows !== A.cols) {
    const hint = A.cols === 1 ? ' Give A first, then b.' : '';
    throw new VcycleError(
      'invalid-matrix',
      `${nameOf(matrixFile)}: A must be square, but it is ${A.rows} x ${A.cols}.${hint}`,
    );
  }
  if (vectorFile === undefined) {
    const x = new Float64Array(A.cols).map((_, i) => 1 + Math.sin(i) / 2);
    return {
      A,
      b: A.multiply(x),
      origin: { A: nameOf(matrixFile), b: 'none given, so b = A x with x_i = 1 + sin(i)/2' },
    };
  }
  const b = await read(vectorFile, readVector);
  if (b.length !== A.rows) {
    throw new VcycleError(
      'invalid-vector',
      `${nameOf(vectorFile)}: b has length ${b.length}, but A has ${A.rows} rows.`,
    );
  }
  return { A, b, origin: { A: nameOf(matrixFile), b: nameOf(vectorFile) } };
}

async function read<T>(file: string, reader: (source: FileSource) => Promise<T>): Promise<T> {
  try {
    return await reader(file === STANDARD_INPUT ? process.stdin : createReadStream(file));
  } catch (error) {
    throw error instanceof VcycleError ? fileError(nameOf(file), error) : error;
  }
}

const nameOf = (file: string): string => (file === STANDARD_INPUT ? 'standard input' : file);
