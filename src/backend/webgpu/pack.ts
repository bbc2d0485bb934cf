import { isScalar } from '../../matrix/csr.js';
import { operatorsOf, type Recording } from '../launch.js';
import type { Operator } from '../operands.js';
import { packQuads } from './pack-quads.js';
import { packSlices } from './pack-slices.js';
import type { PackedMatrix, PackOptions } from './packed.js';

/** The matrix in the layout that suits it. Needs no device. */
export const packOperator = (A: Operator, options: PackOptions): PackedMatrix =>
  (isScalar(A.matrix) && !A.schedule && packQuads(A, options)) || packSlices(A, options);

/** Every matrix that the recordings use, and whether it is needed in double-single. */
export function usesOf(recordings: readonly Recording[]): Map<Operator, boolean> {
  const extended = operatorsOf([recordings.flat().filter(({ kind }) => kind === 'extended-residual')]);
  return new Map([...operatorsOf(recordings)].map((A) => [A, extended.has(A)]));
}
