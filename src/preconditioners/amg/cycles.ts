// Multigrid cycles. V, W and F: Trottenberg, Oosterlee and Schüller 2001. K: Notay and Vassilevski 2008.
// Additive: Bramble, Pasciak and Xu 1990.
import type { Inverse } from '../../backend/inverse.js';
import { type Operator, temporary, type Vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { type InnerSolve, innerKrylov } from '../../krylov/inner.js';
import { height } from '../../matrix/csr.js';
import type { Definition, LevelPlan, OperatorsOf, Plan, Smoother } from '../definition.js';
import { Iterate } from './iterate.js';

export type { LevelPlan };

export type Cycle =
  | { readonly type: 'V' | 'F' | 'additive' }
  | { readonly type: 'W'; readonly gamma: number }
  | ({ readonly type: 'K' } & InnerSolve);

/** What AMG and the two-level methods have in common. */
export interface MultilevelPlan extends Plan {
  readonly levels: readonly LevelPlan[];
  readonly coarseSolver: Plan;
  readonly cycle: Cycle;
  readonly preSweeps: number;
  readonly postSweeps: number;
}

/** A level's system A x = b, and room for a correction to x. */
interface LevelSystem extends Record<'b' | 'x' | 'defect' | 'correction', Vector> {
  readonly A: Operator;
  /** Whether a cycle may visit it more than once in a row. */
  readonly mayBranch: boolean;
  /** The K-cycle's iteration, which the cycle on this level preconditions. */
  readonly krylov?: Inverse;
}

interface CoarsestLevel extends LevelSystem {
  readonly solver: Inverse;
  readonly coarser?: undefined;
}

interface FineLevel extends LevelSystem, Pick<LevelPlan, 'P' | 'R' | 'damping'> {
  readonly smoother: Smoother;
  readonly preSweeps: number;
  readonly postSweeps: number;
  readonly spare: Vector;
  readonly coarser: Level;
}

type Level = FineLevel | CoarsestLevel;

/** One cycle on `level`: x = M^-1 b. */
function cycle(ops: Recorder, level: Level, kind: Cycle, b: Vector, x: Vector): void {
  if (!level.coarser) {
    level.solver.apply(ops, b, x);
    return;
  }
  const { A, P, R, damping, smoother, preSweeps, postSweeps, coarser } = level;
  const isAdditive = kind.type === 'additive';
  const iterate = new Iterate(ops, b, x, level.spare, improvingSweeps(kind, level));

  // Smooth, and restrict the defect. The additive cycle does all its smoothing now, and restricts b itself.
  iterate.smooth(smoother, preSweeps, 'before');
  if (isAdditive) iterate.smooth(smoother, postSweeps, 'after');
  ops.multiply(R, isAdditive ? b : iterate.defect(A), coarser.b);

  // Solve the coarser system roughly: by Krylov steps, or by cycles that each correct those before.
  const [first, ...further] = coarser.mayBranch ? visitsOf(kind) : [kind];
  if (coarser.krylov) coarser.krylov.apply(ops, coarser.b, coarser.x);
  else cycle(ops, coarser, first, coarser.b, coarser.x);
  for (const next of further) {
    ops.residual(coarser.A, coarser.x, coarser.b, coarser.defect);
    cycle(ops, coarser, next, coarser.defect, coarser.correction);
    ops.combine(coarser.x, [1, coarser.correction], [1, coarser.x]);
  }

  // Correct, and smooth again.
  iterate.add(P, coarser.x, damping);
  if (!isAdditive) iterate.smooth(smoother, postSweeps, 'after');
}

/** The cycles that one of this kind runs on the next level, in turn. */
function visitsOf(kind: Cycle): Cycle[] {
  if (kind.type === 'W') return new Array(kind.gamma).fill(kind);
  return kind.type === 'F' ? [kind, { type: 'V' }] : [kind];
}

/** How many of a level's sweeps start from an iterate other than zero. */
function improvingSweeps(kind: Cycle, { preSweeps, postSweeps }: Pick<FineLevel, 'preSweeps' | 'postSweeps'>): number {
  const firstIsFromZero = preSweeps > 0 || kind.type === 'additive';
  return preSweeps + postSweeps - Number(firstIsFromZero);
}

/** Every visit to a level is recorded, so a cycle stops branching where it would make more than this many. */
const MAX_VISITS = 1024;

function mayBranchAt(depth: number, { cycle: kind, levels }: MultilevelPlan): boolean {
  const branches = kind.type === 'W' ? kind.gamma : kind.type === 'K' ? kind.steps : 1;
  return depth > 0 && depth < levels.length && branches ** depth <= MAX_VISITS;
}

/** The level at `depth`, with all coarser ones. A back end allocates only the vectors that a recording uses. */
function buildLevel(plan: MultilevelPlan, depth: number, build: (plan: Plan) => Smoother): Level {
  const { levels, coarseSolver, cycle: kind, preSweeps, postSweeps } = plan;
  const { A } = levels[depth] ?? coarseSolver;
  const room = (label: string): Vector => temporary(label, height(A.matrix));
  const system = {
    A,
    b: room('coarse b'),
    x: room('coarse x'),
    defect: room('defect'),
    correction: room('correction'),
    mayBranch: mayBranchAt(depth, plan),
  };
  if (depth === levels.length) return { ...system, solver: build(coarseSolver) };
  const { P, R, damping, smoother } = levels[depth];
  const oneCycle: Inverse = { apply: (ops, b, x) => cycle(ops, level, kind, b, x) };
  const level: Level = {
    ...system,
    P,
    R,
    damping,
    smoother: build(smoother),
    preSweeps,
    postSweeps,
    spare: room('iterate'),
    krylov: kind.type === 'K' && system.mayBranch ? innerKrylov(A, oneCycle, kind) : undefined,
    coarser: buildLevel(plan, depth + 1, build),
  };
  return level;
}

function operators(plan: MultilevelPlan, inner: OperatorsOf): Operator[] {
  const { levels, coarseSolver, cycle: kind, preSweeps } = plan;
  const formsDefect = preSweeps > 0 && kind.type !== 'additive';
  const iteratesOnCoarser = kind.type === 'K' || visitsOf(kind).length > 1;
  const use = improvingSweeps(kind, plan) > 0 ? 'improve' : 'apply';
  const ofLevels = levels.flatMap(({ A, P, R, smoother }, depth) => {
    const multipliesByA = formsDefect || (iteratesOnCoarser && mayBranchAt(depth, plan));
    return [...(multipliesByA ? [A] : []), P, R, ...inner(smoother, use)];
  });
  return [...ofLevels, ...inner(coarseSolver)];
}

/** The part of a definition that all multilevel methods share. */
export const multilevel: Pick<Definition<object, MultilevelPlan>, 'build' | 'operators' | 'hierarchy'> = {
  build(plan, inner) {
    const finest = buildLevel(plan, 0, inner);
    return { apply: (ops, b, x) => cycle(ops, finest, plan.cycle, b, x) };
  },
  operators,
  hierarchy: (plan) => plan,
};
