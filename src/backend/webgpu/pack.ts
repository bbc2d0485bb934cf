import { isScalar } from '../../matrix/csr.js';
import { pin, withScratch } from '../../wasm/scope.js';
import type { Operator } from '../operands.js';
import { packQuads } from './pack-quads.js';
import { packSlices } from './pack-slices.js';
import type { PackedMatrix, PackOptions } from './packed.js';

/** The matrix in the layout that suits it. Needs no device. */
export function packOperator(A: Operator, options: PackOptions): PackedMatrix {
  return withScratch(() => {
    pin(A.matrix);
    return (isScalar(A.matrix) && !A.schedule && packQuads(A, options)) || packSlices(A, options);
  });
}
