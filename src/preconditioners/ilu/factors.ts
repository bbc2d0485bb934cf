import {
  blockDiagonal,
  type Operator,
  operator,
  type ScheduledOperator,
  type Vector,
  vector,
} from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { type Schedule, schedule } from '../../graph/schedule.js';
import { type Csr, height } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';
import type { Triangles } from './triangles.js';

/** (I + lower) (W^-1 + upper). Both parts are strictly triangular in some order, but keep the matrix's numbering. */
export interface Factors {
  readonly lower: ScheduledOperator;
  readonly upper: ScheduledOperator;
  readonly W: Blocks;
}

/** The orders of the two substitutions. */
export interface Schedules {
  readonly forward: Schedule;
  readonly backward: Schedule;
}

export const schedulesOf = ({ lower, upper }: Triangles, sequence: Int32Array): Schedules => ({
  forward: schedule(lower, sequence),
  backward: schedule(upper, sequence.slice().reverse()),
});

export function scheduleFactors(lower: Csr, upper: Csr, W: Blocks, { forward, backward }: Schedules): Factors {
  return { lower: { ...operator(lower), schedule: forward }, upper: { ...operator(upper), schedule: backward }, W };
}

export interface TriangularSolves {
  /** y = (I + lower)^-1 b. For the exact solves, b may be y. */
  forward(ops: Recorder, b: Vector, y: Vector): void;
  /** y = (W^-1 + upper)^-1 y */
  backward(ops: Recorder, y: Vector): void;
}

export function exactSolves({ lower, upper, W }: Factors): TriangularSolves {
  const inversePivots = blockDiagonal('inverse pivots', W);
  return {
    forward: (ops, b, y) => ops.substitute(lower, undefined, b, y),
    backward: (ops, y) => ops.substitute(upper, inversePivots, y, y),
  };
}

/** The factors as plain operators, for products in place of substitutions. */
export interface TriangularIteration {
  readonly lower: Operator;
  readonly upper: Operator;
  readonly sweeps: number;
}

export const triangularIteration = ({ lower, upper }: Factors, sweeps: number): TriangularIteration => ({
  lower: operator(lower.matrix),
  upper: operator(upper.matrix),
  sweeps,
});

/** Jacobi iterations in place of each substitution (Anzt, Chow and Dongarra 2015): a dispatch each, in any ordering. */
export function jacobiSolves({ lower, upper, sweeps }: TriangularIteration, inversePivots: Blocks): TriangularSolves {
  const W = blockDiagonal('inverse pivots', inversePivots);
  const [given, spare] = ['forward solution', 'spare iterate'].map((name) => vector(name, height(lower.matrix)));
  /** The iterates alternate between two vectors, and end in y. */
  const iterate = (k: number, y: Vector): Vector => ((sweeps - k) % 2 === 0 ? y : spare);
  return {
    forward(ops, b, y) {
      for (let k = 1; k <= sweeps; k++) ops.residual(lower, k === 1 ? b : iterate(k - 1, y), b, iterate(k, y));
    },
    backward(ops, y) {
      ops.copy(y, given);
      ops.scale(W, 1, given, iterate(0, y));
      for (let k = 1; k <= sweeps; k++) ops.weighResidual(upper, W, given, iterate(k - 1, y), iterate(k, y));
    },
  };
}

export function repairNote(method: string, rows: readonly number[], unit = 'row'): string {
  const others = rows.length > 1 ? ` and ${rows.length - 1} more` : '';
  return `${method} met a zero pivot in ${unit} ${rows[0]}${others}, and repaired it.`;
}
