// The levels of a sparse hierarchy, as a cycle sees them.
import type { Inverse } from '../../backend/inverse.js';
import { type Operator, temporary, type Vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { innerKrylov } from '../../krylov/inner.js';
import { height } from '../../matrix/csr.js';
import type { Definition, LevelPlan, OperatorsOf, Plan, Smoother } from '../definition.js';
import { type Cycle, cycle, type Level, visitsOf } from './cycle.js';
import { Iterate } from './iterate.js';

export type { LevelPlan };

/** What AMG and the two-level methods have in common. */
export interface MultilevelPlan extends Plan {
  readonly levels: readonly LevelPlan[];
  readonly coarseSolver: Plan;
  readonly cycle: Cycle;
  readonly preSweeps: number;
  readonly postSweeps: number;
}

/** How many of a level's sweeps start from an iterate other than zero. */
function improvingSweeps({ cycle: kind, preSweeps, postSweeps }: MultilevelPlan): number {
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
  const system = { b: room('coarse b'), x: room('coarse x') };
  if (depth === levels.length) return { ...system, solver: build(coarseSolver) };
  const { P, R, damping } = levels[depth];
  const smoother = build(levels[depth].smoother);
  const coarser = buildLevel(plan, depth + 1, build);
  const [spare, defect, correction] = ['iterate', 'defect', 'correction'].map(room);
  const isAdditive = kind.type === 'additive';

  // The additive cycle does all its smoothing on the way down, and restricts b itself.
  function descend(ops: Recorder, b: Vector, x: Vector): () => void {
    const iterate = new Iterate(ops, b, x, spare, improvingSweeps(plan));
    iterate.smooth(smoother, preSweeps, 'before');
    if (isAdditive) iterate.smooth(smoother, postSweeps, 'after');
    ops.multiply(R, isAdditive ? b : iterate.defect(A), coarser.b);
    return () => {
      iterate.add(P, coarser.x, damping);
      if (!isAdditive) iterate.smooth(smoother, postSweeps, 'after');
    };
  }

  const level: Level = { ...system, coarser, descend };
  if (!mayBranchAt(depth, plan)) return level;
  const oneCycle: Inverse = { apply: (ops, b, x) => cycle(ops, level, kind, b, x) };
  const krylov = kind.type === 'K' ? innerKrylov(A, oneCycle, kind) : undefined;
  const formDefect = (ops: Recorder): void => ops.residual(A, system.x, system.b, defect);
  return { ...level, branching: { defect, correction, formDefect, krylov } };
}

function operators(plan: MultilevelPlan, inner: OperatorsOf): Operator[] {
  const { levels, coarseSolver, cycle: kind, preSweeps } = plan;
  const formsDefect = preSweeps > 0 && kind.type !== 'additive';
  const iteratesOnCoarser = kind.type === 'K' || visitsOf(kind).length > 1;
  const use = improvingSweeps(plan) > 0 ? 'improve' : 'apply';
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
