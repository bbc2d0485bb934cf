import type { Operator } from '../backend/operands.js';
import type { Plan } from '../preconditioners/definition.js';
import { levelsOf } from '../preconditioners/table.js';

/**
 * The matrices that a solver on the CPU may keep in f32: AMG's transfers and coarse levels. That costs no iterations
 * where the near-null vector is constant, since the sums of the rows can be kept.
 */
export function roundableIn(plan: Plan): Set<Operator> {
  if (plan.type !== 'amg' || !plan.A.differenceForm) return new Set();
  const operators = new Set(levelsOf(plan).levels.flatMap(({ A, P, R }) => [A, P, R]));
  operators.delete(plan.A);
  return operators;
}
