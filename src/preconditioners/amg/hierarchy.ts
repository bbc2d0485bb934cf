import { type Operator, operator } from '../../backend/operands.js';
import { height } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import type { Setting } from '../definition.js';
import { clearCollapsedParts } from '../floating.js';
import { type Accumulation, accumulate } from './accumulation.js';
import { type Aggregates, type Fine, NONE, type Structure, type Transfer } from './coarsening.js';
import { COARSENINGS, type CoarseningOptions } from './coarsenings.js';

/** What is known about a coarse level. */
export type Below = Pick<Setting, 'derived' | 'definite' | 'singular' | 'partition' | 'within'> &
  Pick<Fine, 'nearNullspace'>;

/** A coarse level is of our making, and is one piece until it is given a partition. */
export const COARSE = { derived: true, partition: undefined, within: undefined };

/** The way from one level to the next. */
export interface Descent extends Pick<Transfer, 'smoothing'> {
  readonly A: Operator;
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly structure: Structure;
  readonly coarse: Operator;
  readonly below: Below;
}

export interface StoppingRules {
  readonly maxLevels: number;
  readonly coarsenTarget: number;
  readonly minCoarsenRate: number;
  readonly accumulate: Accumulation;
}

/** Coarsens until a rule says stop. With `previous`, it goes down the same way with new values. */
export function descend(
  finest: Operator,
  start: Below & Pick<Setting, 'report'>,
  options: CoarseningOptions,
  rules: StoppingRules,
  previous?: readonly Descent[],
): Descent[] {
  const descents: Descent[] = [];
  for (let depth = 0; depth < (previous?.length ?? rules.maxLevels - 1); depth++) {
    const { coarse: A, below } = descents[depth - 1] ?? { coarse: finest, below: start };
    const rows = height(A.matrix);
    if (rows <= rules.coarsenTarget) break;
    start.report(`coarsening level ${depth}`);
    const fine = { ...below, A: A.matrix, depth, owner: below.partition?.owner };
    const structure = previous?.[depth].structure ?? COARSENINGS[options.type].analyse(fine, options);
    const coarseRows = structure.aggregates.count * (below.nearNullspace?.count ?? A.matrix.blockRows);
    if (coarseRows === 0 || coarseRows >= rows || rows < rules.minCoarsenRate * coarseRows) break;
    const descent = stepDown(A, fine, structure, options, previous?.[depth]);
    const partition = below.partition && {
      ...below.partition,
      owner: inherit(below.partition.owner, structure.aggregates),
    };
    const merged = partition && accumulate(partition, coarseRows, rules.coarsenTarget, rules.accumulate);
    descents.push({ ...descent, below: { ...descent.below, partition: merged } });
  }
  return descents;
}

export function stepDown(
  A: Operator,
  fine: Fine & Below,
  structure: Structure,
  options: CoarseningOptions,
  previous?: Descent,
): Descent {
  const {
    P,
    R,
    nearNullspace,
    smoothing,
    damping = 1,
    coarse = galerkin(R, A.matrix, P, previous?.coarse.matrix),
  } = COARSENINGS[options.type].transfer(fine, structure, options);
  const parts = fine.singular?.parts && !nearNullspace ? inherit(fine.singular.parts, structure.aggregates) : undefined;
  if (parts) clearCollapsedParts(coarse, parts);
  const below = { ...COARSE, definite: fine.definite, singular: fine.singular && { parts }, nearNullspace };
  return {
    A,
    P: operator(P),
    R: operator(R),
    damping,
    structure,
    smoothing,
    coarse: operator(coarse, A.differenceForm),
    below,
  };
}

/** Gives each aggregate the label that its members share. */
function inherit(labels: Int32Array, { count, of }: Aggregates): Int32Array {
  const coarse = new Int32Array(count);
  for (let i = 0; i < of.length; i++) if (of[i] !== NONE) coarse[of[i]] = labels[i];
  return coarse;
}
