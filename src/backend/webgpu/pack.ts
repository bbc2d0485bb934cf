import { isScalar } from '../../matrix/csr.js';
import type { Recording } from '../launch.js';
import type { Operator } from '../operands.js';
import { packQuads } from './pack-quads.js';
import { packSlices } from './pack-slices.js';
import type { PackedMatrix } from './packed.js';

/** Every matrix that the recordings use, each in the layout that suits it. Needs no device. */
export function packOperators(recordings: readonly Recording[], bindingLimit: number): Map<Operator, PackedMatrix> {
  const launches = recordings.flat().filter((launch) => 'A' in launch);
  const extended = new Set(launches.filter(({ kind }) => kind === 'extended-residual').map(({ A }) => A));
  const packed = new Map<Operator, PackedMatrix>();
  for (const A of new Set(launches.map((launch) => launch.A))) {
    const options = { bindingLimit, extended: extended.has(A) };
    packed.set(A, (isScalar(A.matrix) && !A.schedule && packQuads(A, options)) || packSlices(A, options));
  }
  return packed;
}
