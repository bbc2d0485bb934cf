import type { Operator } from '../backend/operands.js';
import { levelsOf } from '../preconditioners/table.js';
import type { Setup } from '../setup/setup.js';

/** Between rows that differ by more than this, the rounding of the heavy ones begins to cost iterations. */
const MOST_SPREAD = 1e8;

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
