import type { Inverse } from '../../backend/inverse.js';
import { type Operator, type Vector, vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { type InnerSolve, innerKrylov } from '../../krylov/inner.js';
import { height } from '../../matrix/csr.js';
import { asSmoother, type Plan, type Side, type Smoother } from '../definition.js';
import type { Aggregates } from './coarsening.js';

export interface LevelPlan {
  readonly A: Operator;
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly smoother: Plan;
  /** Absent where the transfer came from the caller. */
  readonly structure?: { readonly aggregates: Aggregates };
}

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

export const isMultilevel = (plan: Plan): plan is MultilevelPlan => 'levels' in plan;

type Level = Omit<LevelPlan, 'smoother'> &
  Pick<MultilevelPlan, 'preSweeps' | 'postSweeps'> & { readonly smoother: Smoother };

/** Every visit to a level is recorded, so a cycle stops branching where it would make more than this many. */
const MAX_VISITS = 1024;

export function buildCycle(plan: MultilevelPlan, build: (plan: Plan) => Smoother): Inverse {
  const { cycle, preSweeps, postSweeps } = plan;
  const coarsest = build(plan.coarseSolver);
  const levels = plan.levels.map((level) => ({ ...level, preSweeps, postSweeps, smoother: build(level.smoother) }));
  const branches = cycle.type === 'W' ? cycle.gamma : cycle.type === 'K' ? cycle.steps : 1;
  // From the bottom up: the cycle on the level below, and for the F-cycle the V-cycle there too.
  let below: Inverse = coarsest;
  let vBelow: Inverse = coarsest;
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const coarseA = levels[depth + 1]?.A;
    if (coarseA && branches ** (depth + 1) <= MAX_VISITS) {
      if (cycle.type === 'W') below = inTurn(coarseA, new Array(cycle.gamma).fill(below));
      if (cycle.type === 'F') below = inTurn(coarseA, [below, vBelow]);
      if (cycle.type === 'K') below = innerKrylov(coarseA, below, cycle);
    }
    below = (cycle.type === 'additive' ? additive : twoGrid)(levels[depth], below);
    vBelow = twoGrid(levels[depth], vBelow);
  }
  return below;
}

/** Smooth, correct from the coarse level, smooth again. */
function twoGrid(level: Level, coarse: Inverse): Inverse {
  const { A, P, R, damping, smoother, preSweeps, postSweeps } = level;
  const { spare, coarseB, coarseX } = workSpace(level);
  return {
    apply(ops, b, x) {
      const iterate = new Iterate(ops, b, x, spare, Math.max(preSweeps - 1, 0) + postSweeps);
      iterate.smooth(smoother, preSweeps, 'before');
      if (preSweeps > 0) ops.residual(A, iterate.x, b, iterate.free);
      ops.multiply(R, preSweeps > 0 ? iterate.free : b, coarseB);
      coarse.apply(ops, coarseB, coarseX);
      iterate.add(P, coarseX, damping);
      iterate.smooth(smoother, postSweeps, 'after');
    },
  };
}

/** The smoother and the coarse level both see b itself, and their results are added. */
function additive(level: Level, coarse: Inverse): Inverse {
  const { P, R, damping, smoother, preSweeps, postSweeps } = level;
  const { spare, coarseB, coarseX } = workSpace(level);
  return {
    apply(ops, b, x) {
      const iterate = new Iterate(ops, b, x, spare, preSweeps + postSweeps - 1);
      iterate.smooth(smoother, preSweeps, 'before');
      iterate.smooth(smoother, postSweeps, 'after');
      ops.multiply(R, b, coarseB);
      coarse.apply(ops, coarseB, coarseX);
      iterate.add(P, coarseX, damping);
    },
  };
}

/** Each of the inverses improves on those before it. */
function inTurn(A: Operator, inverses: readonly Inverse[]): Inverse {
  const spare = vector('iterate', height(A.matrix));
  const smoothers = inverses.map((M) => asSmoother(A, M));
  return {
    apply(ops, b, x) {
      const iterate = new Iterate(ops, b, x, spare, smoothers.length - 1);
      for (const smoother of smoothers) iterate.smooth(smoother, 1, 'before');
    },
  };
}

function workSpace({ A, R }: Level): Record<'spare' | 'coarseB' | 'coarseX', Vector> {
  const [coarseB, coarseX] = ['coarse b', 'coarse x'].map((name) => vector(name, height(R.matrix)));
  return { spare: vector('iterate', height(A.matrix)), coarseB, coarseX };
}

/** An approximation to A^-1 b that starts at zero. Each sweep after the first moves it to the other of two vectors. */
class Iterate {
  x: Vector;
  free: Vector;
  private isZero = true;

  /** After `moves` such sweeps it is in `result`. */
  constructor(
    private readonly ops: Recorder,
    private readonly b: Vector,
    result: Vector,
    spare: Vector,
    moves: number,
  ) {
    [this.x, this.free] = moves % 2 === 0 ? [result, spare] : [spare, result];
  }

  smooth(smoother: Smoother, sweeps: number, side: Side): void {
    for (let k = 0; k < sweeps; k++) {
      if (this.isZero) smoother.apply(this.ops, this.b, this.x);
      else {
        smoother.improve(this.ops, this.b, this.x, this.free, side);
        [this.x, this.free] = [this.free, this.x];
      }
      this.isZero = false;
    }
  }

  /** x += factor P v */
  add(P: Operator, v: Vector, factor: number): void {
    if (this.isZero) this.ops.multiply(P, v, this.x, factor);
    else this.ops.multiplyAdd(P, v, this.x, factor);
    this.isZero = false;
  }
}
