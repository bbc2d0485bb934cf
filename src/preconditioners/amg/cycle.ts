// Multigrid cycles, on levels of any kind. V, W and F: Trottenberg, Oosterlee and Schüller 2001.
// K: Notay and Vassilevski 2008. Additive: Bramble, Pasciak and Xu 1990.
import type { Inverse } from '../../backend/inverse.js';
import type { Vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import type { InnerSolve } from '../../krylov/inner.js';

export type Cycle =
  | { readonly type: 'V' | 'F' | 'additive' }
  | { readonly type: 'W'; readonly gamma: number }
  | ({ readonly type: 'K' } & InnerSolve);

/** What it takes to visit a level more than once in a row. */
interface Branching extends Record<'defect' | 'correction', Vector> {
  /** defect = b - A x */
  formDefect(ops: Recorder): void;
  /** The K-cycle's iteration, which the cycle on this level preconditions. */
  readonly krylov?: Inverse;
}

/** Room for the system A x = b that the finer level hands down. */
interface LevelSystem extends Record<'b' | 'x', Vector> {
  readonly branching?: Branching;
}

interface CoarsestLevel extends LevelSystem {
  readonly solver: Inverse;
  readonly coarser?: undefined;
}

interface FineLevel extends LevelSystem {
  readonly coarser: Level;
  /**
   * Smooths from zero, and restricts the defect to the coarser b.
   * Returns the way back up, which corrects x by the coarser x and smooths again.
   */
  descend(ops: Recorder, b: Vector, x: Vector): () => void;
}

export type Level = FineLevel | CoarsestLevel;

/** One cycle on `level`: x = M^-1 b. */
export function cycle(ops: Recorder, level: Level, kind: Cycle, b: Vector, x: Vector): void {
  if (!level.coarser) {
    level.solver.apply(ops, b, x);
    return;
  }
  const ascend = level.descend(ops, b, x);
  solveRoughly(ops, level.coarser, kind);
  ascend();
}

/** By Krylov steps, or by cycles that each correct those before. */
function solveRoughly(ops: Recorder, level: Level, kind: Cycle): void {
  const { b, x, branching } = level;
  const [first, ...further] = visitsOf(kind);
  if (branching?.krylov) branching.krylov.apply(ops, b, x);
  else cycle(ops, level, first, b, x);
  if (!branching) return;
  for (const next of further) {
    branching.formDefect(ops);
    cycle(ops, level, next, branching.defect, branching.correction);
    ops.combine(x, [1, branching.correction], [1, x]);
  }
}

/** The cycles that one of this kind runs on the next level, in turn. */
export function visitsOf(kind: Cycle): Cycle[] {
  if (kind.type === 'W') return new Array(kind.gamma).fill(kind);
  return kind.type === 'F' ? [kind, { type: 'V' }] : [kind];
}
