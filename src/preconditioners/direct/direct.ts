import { type Operator, operator } from '../../backend/operands.js';
import { VcycleError } from '../../errors.js';
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, fromDense, toDense } from '../../matrix/csr.js';
import { DenseInverter } from '../../matrix/dense.js';
import type { Definition, Plan } from '../definition.js';
import { ground } from '../floating.js';

export interface DirectOptions {
  type: 'direct';
}

interface DirectPlan extends Plan {
  readonly inverse: Operator;
}

/** The most unknowns that are inverted densely. */
export const MAX_DENSE_ROWS = 1000;

/** A smaller pivot of the equilibrated matrix counts as zero. A contrast of 1e8 leaves true ones near 1e-9. */
const SINGULAR_PIVOT = 1e-12;
/** Where A has null vectors that cannot be held by name, their pivots carry the rounding of every finer level. */
const ROUNDED_PIVOT = 1e-9;

export const direct: Definition<DirectOptions, DirectPlan> = {
  fields: () => ({}),
  setUp({ matrix }, _options, { singular }) {
    const A = singular?.parts ? ground(matrix, singular.parts) : toScalar(matrix);
    const inverse = denseInverse(A, singular && !singular.parts ? ROUNDED_PIVOT : SINGULAR_PIVOT);
    return { summary: 'dense inverse', symmetric: true, inverse: operator(inverse) };
  },
  build: ({ inverse }) => ({ apply: (ops, b, x) => ops.multiply(inverse, b, x) }),
};

/** On a GPU a product is one parallel dispatch, where triangular solves would be a chain of them. */
function denseInverse(A: Csr, tolerance: number): Csr {
  if (A.rows > MAX_DENSE_ROWS) {
    throw new VcycleError('too-large', `'direct' takes at most ${MAX_DENSE_ROWS} unknowns, not ${A.rows}. Try 'amg'.`);
  }
  const values = toDense(A);
  new DenseInverter(A.rows).invert(values, 0, tolerance);
  return fromDense(A.rows, values);
}
