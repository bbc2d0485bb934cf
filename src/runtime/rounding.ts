import type { Inverse } from '../backend/inverse.js';
import type { Operator } from '../backend/operands.js';
import { isScalar } from '../matrix/csr.js';
import { isDominant, looksDefinite } from '../matrix/properties.js';
import type { AmgPlan } from '../preconditioners/amg/amg.js';
import { levelsOf } from '../preconditioners/table.js';
import type { Setup } from '../setup/setup.js';

/** Between rows that differ by more than this, the rounding of the heavy ones begins to cost iterations. */
const MOST_SPREAD = 1e8;
/** A product with fewer entries takes as long as its launch, however many bytes they have. */
const ENTRIES_WORTH_ROUNDING = 2 ** 15;

/**
 * The matrices that a solver on the CPU may keep in f32: AMG's transfers and coarse levels. That costs no iterations
 * where the near-null vector is constant, since the sums of the rows can be kept.
 */
export function roundableIn({ plan, system }: Setup): Set<Operator> {
  if (plan.type !== 'amg' || !plan.A.differenceForm || system.properties.spread > MOST_SPREAD) return new Set();
  const operators = new Set(levelsOf(plan).levels.flatMap(({ A, P, R }) => [A, P, R]));
  operators.delete(plan.A);
  return operators;
}

/**
 * M, with its products by AMG's level matrices marked as rough where 16 bits cost no iterations. The energy of a
 * symmetric dominant matrix is a sum of squares, one for each value of its difference form, so rounding changes no
 * vector's energy by more than it does a value, whatever the contrast. Elasticity has no such bound. Nor have the
 * transfers, whose rounding would add energy to a near-null vector.
 */
export function withRoughProducts(M: Inverse, { plan, system: { properties } }: Setup): Inverse {
  if (plan.type !== 'amg' || !looksDefinite(properties) || !isDominant(properties)) return M;
  const { levels } = plan as AmgPlan;
  if (levels.some(({ A, coarseProperties }) => !isScalar(A.matrix) || coarseProperties.nearNullspace)) return M;
  const rough = new Set(levels.map(({ A }) => A).filter((A) => A.matrix.values.length >= ENTRIES_WORTH_ROUNDING));
  return {
    ...M,
    apply(ops, b, x) {
      const first = ops.launches.length;
      M.apply(ops, b, x);
      for (const launch of ops.launches.slice(first))
        if (launch.kind === 'product' && rough.has(launch.A)) launch.rough = true;
    },
  };
}
