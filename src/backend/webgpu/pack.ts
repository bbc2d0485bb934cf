import { isScalar } from '../../matrix/csr.js';
import { operatorsOf, type Recording } from '../launch.js';
import type { Operator } from '../operands.js';
import { packQuads } from './pack-quads.js';
import { packSlices } from './pack-slices.js';
import type { PackedMatrix, PackOptions } from './packed.js';

/** The matrix in the layout that suits it. Needs no device. */
export const packOperator = (A: Operator, options: PackOptions): PackedMatrix =>
  (isScalar(A.matrix) && !A.schedule && packQuads(A, options)) || packSlices(A, options);

/** Every matrix that the recordings use. */
export function packOperators(recordings: readonly Recording[], bindingLimit: number): Map<Operator, PackedMatrix> {
  const extended = operatorsOf(
    recordings.map((recording) => recording.filter(({ kind }) => kind === 'extended-residual')),
  );
  return new Map(
    [...operatorsOf(recordings)].map((A) => [A, packOperator(A, { bindingLimit, extended: extended.has(A) })]),
  );
}
