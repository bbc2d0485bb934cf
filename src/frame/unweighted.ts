// A frame has no host to check its answer, and row weights would round b and new values. So it iterates on the rows as
// they were given, by a method that needs no symmetry, and only the preconditioner sees the weights.
import type { Inverse } from '../backend/inverse.js';
import { blockDiagonal, operator, vector } from '../backend/operands.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { allowsDifferenceForm, propertiesOf } from '../matrix/properties.js';
import type { Setup } from '../setup/setup.js';
import { toWorking } from '../system/renumbering.js';
import { rowScales, scaledEntries, scalingOf, weighRows } from '../system/scaling.js';
import { withScratch } from '../wasm/scope.js';
import { arranged } from './new-values.js';

/** What a frame iterates with. */
export interface Iterated {
  readonly setup: Setup;
  readonly M: Inverse;
  readonly method: Method;
  /** Where `setup` is not the one that M was made from, that one. */
  readonly weighted?: Setup;
}

export function withoutRowWeights(given: Iterated): Iterated {
  const { setup, M, method } = given;
  const { entries, rowWeights, scaling: weightedScaling } = setup.system;
  if (!rowWeights) return given;
  const properties = propertiesOf(entries);
  const scaling = scalingOf(entries, properties, () => false);
  const matrix = withScratch(() => arranged(setup, scaledEntries(entries, scaling)));
  const system = { ...setup.system, properties, scaling, rowWeights: undefined };
  const own = rowScales(scaling, entries.rows);
  const factors = weighRows(rowScales(weightedScaling, entries.rows), rowWeights).map((factor, i) => factor / own[i]);
  const W = blockDiagonal('row weights', { values: toWorking(factors, setup.order), size: 1 });
  const weightedB = vector('weighted b', entries.rows);
  return {
    setup: { ...setup, system, plan: { ...setup.plan, A: operator(matrix, allowsDifferenceForm(properties)) } },
    M: {
      apply(ops, b, x) {
        ops.scale(W, 1, b, weightedB);
        M.apply(ops, weightedB, x);
      },
    },
    method: METHODS[method.name].needsSymmetry ? { name: 'fgmres', restart: method.restart } : method,
    weighted: setup,
  };
}
