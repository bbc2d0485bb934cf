// The near-null vectors that a caller gives, outright or as coordinates.
import { type Csr, height } from '../../matrix/csr.js';
import { copyFinite, isArray } from '../../matrix/validate.js';
import { expecting, invalidOption, type Reader } from '../../schema.js';
import type { NearNullspace } from './coarsening.js';

export const readNumbers: Reader<Float64Array> = (value, path) =>
  copyFinite(path, value, isArray(value) ? value.length : 0, 'invalid-option');

export const readVectors: Reader<Float64Array[]> = (value, path) => {
  const accepts = (given: unknown): boolean => Array.isArray(given) && given.length > 0 && given.every(isArray);
  return expecting<unknown[]>('an array of one or more vectors', accepts)(value, path).map((v, k) =>
    readNumbers(v, `${path}[${k}]`),
  );
};

export function givenNearNullspace(
  A: Csr,
  { nearNullspace, coordinates }: { nearNullspace?: readonly ArrayLike<number>[]; coordinates?: ArrayLike<number> },
): NearNullspace | undefined {
  if (nearNullspace && coordinates) throw invalidOption('Give either nearNullspace or coordinates, not both.');
  if (coordinates) return rigidBodyModes(A, coordinates);
  if (!nearNullspace) return undefined;
  const count = nearNullspace.length;
  const values = new Float64Array(height(A) * count);
  for (const [k, v] of nearNullspace.entries()) {
    if (v.length !== height(A))
      throw invalidOption(`nearNullspace[${k}] has length ${v.length}, but the matrix has ${height(A)} rows.`);
    for (let row = 0; row < v.length; row++) values[row * count + k] = v[row];
  }
  return { count, values };
}

/** The translations, then a rotation in each plane of two axes. */
export function rigidBodyModes(A: Csr, coordinates: ArrayLike<number>): NearNullspace {
  const dimension = A.blockRows;
  if (dimension !== 2 && dimension !== 3) {
    throw invalidOption(
      `Option coordinates gives rigid-body modes, so the matrix needs blockSize 2 or 3, not ${dimension}.`,
    );
  }
  if (coordinates.length !== height(A)) {
    throw invalidOption(
      `coordinates has length ${coordinates.length}, but ${A.rows} nodes in ${dimension} dimensions need ${height(A)}.`,
    );
  }
  const count = (dimension * (dimension + 1)) / 2;
  const values = new Float64Array(height(A) * count);
  for (let node = 0; node < height(A); node += dimension) {
    for (let p = 0, mode = dimension; p < dimension; p++) {
      values[(node + p) * count + p] = 1;
      // Turning about the first node keeps the digits of a body far from the origin.
      for (let q = 0; q < p; q++, mode++) {
        values[(node + p) * count + mode] = coordinates[node + q] - coordinates[q];
        values[(node + q) * count + mode] = coordinates[p] - coordinates[node + p];
      }
    }
  }
  return { count, values };
}
