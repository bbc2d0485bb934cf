import { type Operator, operator } from '../../backend/operands.js';
import { height } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import type { Singularity } from '../definition.js';
import { clearCollapsedParts } from '../floating.js';
import { type Aggregates, type Fine, NONE, type Structure } from './coarsening.js';
import { COARSENINGS, type CoarseningOptions } from './coarsenings.js';

/** The way from one level to the next. */
export interface Descent {
  readonly A: Operator;
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly coarse: Operator;
  /** The coarse matrix's. */
  readonly singular?: Singularity;
  readonly structure: Structure;
}

export interface StoppingRules {
  readonly maxLevels: number;
  readonly coarsenTarget: number;
  readonly minCoarsenRate: number;
}

/** Coarsens until a rule says stop. With `previous`, it goes down the same way with new values. */
export function descend(
  finest: Operator,
  start: Omit<Fine, 'A' | 'depth'> & { singular?: Singularity },
  options: CoarseningOptions,
  rules: StoppingRules,
  previous?: readonly Descent[],
): Descent[] {
  const coarsening = COARSENINGS[options.type];
  const descents: Descent[] = [];
  let A = finest;
  let { nearNullspace, singular } = start;
  while (
    previous
      ? descents.length < previous.length
      : descents.length + 1 < rules.maxLevels && height(A.matrix) > rules.coarsenTarget
  ) {
    const fine = { ...start, A: A.matrix, depth: descents.length, nearNullspace };
    const structure = previous?.[descents.length].structure ?? coarsening.analyse(fine, options);
    const coarseRows = structure.aggregates.count * (nearNullspace?.count ?? A.matrix.blockRows);
    if (coarseRows === 0 || height(A.matrix) < rules.minCoarsenRate * coarseRows || coarseRows >= height(A.matrix))
      break;
    const transfer = coarsening.transfer(fine, structure, options);
    const matrix = transfer.coarse ?? galerkin(transfer.R, A.matrix, transfer.P);
    singular &&= {
      parts: singular.parts && !transfer.nearNullspace ? coarseParts(singular.parts, structure.aggregates) : undefined,
    };
    if (singular?.parts) clearCollapsedParts(matrix, singular.parts);
    const coarse = operator(matrix, A.differenceForm);
    descents.push({ A, P: operator(transfer.P), R: operator(transfer.R), damping: transfer.damping ?? 1, coarse, singular, structure });
    A = coarse;
    nearNullspace = transfer.nearNullspace;
  }
  return descents;
}

function coarseParts(parts: Int32Array, { count, of }: Aggregates): Int32Array {
  const coarse = new Int32Array(count);
  for (let i = 0; i < of.length; i++) if (of[i] !== NONE) coarse[of[i]] = parts[i];
  return coarse;
}
