import { type Operator, operator } from '../../backend/operands.js';
import { productPattern } from '../../matrix/algebra.js';
import { toBlocks } from '../../matrix/blocks.js';
import { type Csr, csr, height } from '../../matrix/csr.js';
import { trace } from '../../matrix/permute.js';
import { pin, unpin, withScratch } from '../../wasm/scope.js';
import type { RefreshContext, SetupContext } from '../definition.js';
import { clearCollapsedParts } from '../floating.js';
import { type Accumulation, accumulate } from './accumulation.js';
import { coarseParts } from './coarse-parts.js';
import { type Aggregates, type Coarsened, type Fine, NONE, type Structure } from './coarsening.js';
import { COARSENINGS, type CoarseningOptions } from './coarsenings.js';
import { cappedProduct, roomBelow } from './complexity.js';
import { graphLaplacian } from './model.js';

/** What is known about a level's matrix. */
export type LevelProperties = Pick<SetupContext, 'definite' | 'singular' | 'partition'> &
  Pick<Fine, 'nearNullspace' | 'isRescaled'>;

/** A level with its transfers, and the matrix of the next coarser one. */
export interface CoarsenedLevel extends Coarsened {
  readonly coarsening: CoarseningOptions['type'];
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly coarse: Operator;
  readonly coarseProperties: LevelProperties;
}

export interface StoppingRules {
  readonly maxLevels: number;
  readonly coarsenTarget: number;
  readonly minCoarsenRate: number;
  readonly accumulate: Accumulation;
}

/** A coarse level is of our making. It has no Dirichlet rows' scales, and no subdomains but those it is given. */
export function coarseContext(context: SetupContext, level: LevelProperties): SetupContext {
  const { definite, singular, partition } = level;
  const scaling = { uniform: context.scaling.uniform };
  return { ...context, definite, singular, partition, scaling, derived: true, within: undefined };
}

/** Coarsens until a rule says stop. With `previous`, it builds the same levels from new values. */
export function buildHierarchy(
  finest: Operator,
  start: LevelProperties & Pick<SetupContext, 'report' | 'dynamic'>,
  options: CoarseningOptions,
  rules: StoppingRules,
  previous?: readonly CoarsenedLevel[],
): CoarsenedLevel[] {
  const levels: CoarsenedLevel[] = [];
  const { cap } = COARSENINGS[options.type];
  let model = start.dynamic && !previous ? graphLaplacian(finest.matrix) : undefined;
  for (let depth = 0; depth < (previous?.length ?? rules.maxLevels - 1); depth++) {
    const A = levels.at(-1)?.coarse ?? finest;
    const properties = levels.at(-1)?.coarseProperties ?? start;
    const { partition, nearNullspace } = properties;
    const rows = height(A.matrix);
    if (rows <= rules.coarsenTarget) break;
    start.report(`coarsening level ${depth}`);
    pin(A.matrix);
    const fine = { ...properties, A: A.matrix, depth, owner: partition?.owner, model, dynamic: start.dynamic };
    const structure =
      previous?.[depth].structure ??
      withScratch(() => COARSENINGS[options.type].analyse({ ...fine, finer: levels.at(-1)?.structure }, options));
    const coarseRows = structure.aggregates.count * (nearNullspace?.count ?? A.matrix.blockRows);
    if (coarseRows === 0 || coarseRows >= rows || rows < rules.minCoarsenRate * coarseRows) break;
    const matrices = [finest, ...levels.map(({ coarse }) => coarse)];
    const room = cap && !previous ? roomBelow(matrices, cap.complexity(options)) : undefined;
    const level = coarsenLevel(A, fine, structure, options, previous?.[depth], room);
    model &&= coarsenModel(model, fine, level.structure, options);
    const inherited = partition && { ...partition, owner: inherit(partition.owner, level.structure.aggregates) };
    const merged = inherited && accumulate(inherited, coarseRows, rules.coarsenTarget, rules.accumulate);
    levels.push({ ...level, coarseProperties: { ...level.coarseProperties, partition: merged } });
    unpin(A.matrix);
  }
  return levels;
}

/** The next level's model. The same structure gives it the pattern of the next level's matrix. */
function coarsenModel(model: Csr, { depth, definite }: Fine, structure: Structure, options: CoarseningOptions): Csr {
  pin(model);
  return coarsenLevel(operator(model), { A: model, depth, definite }, structure, options).coarse.matrix;
}

/** The transfers of one level, and the Galerkin product R A P. P is thinned until that is likely to fit the `room`. */
export function coarsenLevel(
  A: Operator,
  fine: Fine & LevelProperties,
  structure: Structure,
  options: CoarseningOptions,
  previous?: CoarsenedLevel,
  room = Number.POSITIVE_INFINITY,
): CoarsenedLevel {
  const coarsening = COARSENINGS[options.type];
  const made = withScratch(() => {
    const transfer = withScratch(() =>
      coarsening.transfer({ ...fine, isUpdate: previous !== undefined }, structure, options),
    );
    const coarse = transfer.coarse ?? cappedProduct(A.matrix, transfer, room, previous?.coarse.matrix);
    return 'longest' in coarse ? coarse : { transfer, coarse };
  });
  if ('longest' in made) {
    const thinner = withScratch(() => coarsening.cap?.thin(fine, structure, made.longest) ?? structure);
    return coarsenLevel(A, fine, thinner, options, previous, room);
  }
  const { transfer, coarse } = made;
  const { P, R, nearNullspace, damping = 1 } = transfer;
  const parts =
    fine.singular?.parts && !nearNullspace ? coarseParts(fine.singular.parts, structure.aggregates, P) : undefined;
  if (parts) clearCollapsedParts(coarse, parts);
  return {
    coarsening: options.type,
    A,
    P: operator(P),
    R: operator(R),
    damping,
    structure,
    transfer,
    coarse: operator(coarse, A.differenceForm),
    coarseProperties: {
      definite: fine.definite,
      singular: fine.singular && { parts },
      nearNullspace,
      isRescaled: transfer.isRescaled,
    },
  };
}

/** The GPU's twin of `coarsenLevel`. */
export function refreshLevel(level: CoarsenedLevel, { refresher, spectra }: RefreshContext): void {
  COARSENINGS[level.coarsening].refresh?.(level, refresher, spectra);
  const A = level.A.matrix;
  const [P, R] = [level.P, level.R].map(({ matrix }) => {
    if (level.P.matrix.blockRows === A.blockRows) return matrix;
    const inBlocks = (scalar: Csr): Csr => toBlocks(scalar, A.blockRows);
    const blocks = inBlocks(matrix);
    refresher.gather(refresher.vector(matrix.values), trace(matrix, inBlocks), refresher.target(blocks.values));
    return blocks;
  });
  const AP = roomForProduct(A, P);
  refresher.multiply(A, P, AP);
  refresher.multiply(R, AP, level.coarse.matrix);
}

function roomForProduct(A: Csr, B: Csr): Csr {
  const pattern = productPattern(A, B);
  return csr(pattern, new Float64Array(pattern.colIdx.length * A.blockRows * B.blockCols), A.blockRows, B.blockCols);
}

/** Gives each aggregate the label that its members share. */
function inherit(labels: Int32Array, { count, of }: Aggregates): Int32Array {
  const coarse = new Int32Array(count);
  for (let i = 0; i < of.length; i++) if (of[i] !== NONE) coarse[of[i]] = labels[i];
  return coarse;
}
