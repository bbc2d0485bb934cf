import type { Inverse } from '../../backend/inverse.js';
import { blockDiagonal, type Operator, operator, type ScheduledOperator, vector } from '../../backend/operands.js';
import { schedule } from '../../graph/schedule.js';
import { type Csr, height } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';

/** (I + lower) (W^-1 + upper). Both parts are strictly triangular in some order, but keep the matrix's numbering. */
export interface Factors {
  readonly lower: ScheduledOperator;
  readonly upper: ScheduledOperator;
  readonly W: Blocks;
}

export function scheduleFactors(lower: Csr, upper: Csr, W: Blocks, sequence: Int32Array, previous?: Factors): Factors {
  return {
    lower: { ...operator(lower), schedule: previous?.lower.schedule ?? schedule(lower, sequence) },
    upper: { ...operator(upper), schedule: previous?.upper.schedule ?? schedule(upper, sequence.slice().reverse()) },
    W,
  };
}

/** Forward, then back substitution. b may be x. */
export function exactSolves({ lower, upper, W }: Factors): Inverse {
  const inversePivots = blockDiagonal('inverse pivots', W);
  return {
    apply(ops, b, x) {
      ops.substitute(lower, undefined, b, x);
      ops.substitute(upper, inversePivots, x, x);
    },
  };
}

/** Jacobi iterations in place of each substitution (Anzt, Chow and Dongarra 2015): a dispatch each, in any ordering. */
export function jacobiSolves(factors: Factors, sweeps: number): Inverse {
  const [lower, upper]: Operator[] = [factors.lower, factors.upper].map(({ matrix }) => operator(matrix));
  const W = blockDiagonal('inverse pivots', factors.W);
  const [y, spare] = ['forward solution', 'spare iterate'].map((name) => vector(name, height(lower.matrix)));
  return {
    apply(ops, b, x) {
      const forward = (k: number) => (k === 0 ? b : (sweeps - k) % 2 === 0 ? y : spare);
      const backward = (k: number) => ((sweeps - k) % 2 === 0 ? x : spare);
      for (let k = 1; k <= sweeps; k++) ops.residual(lower, forward(k - 1), b, forward(k));
      ops.scale(W, 1, y, backward(0));
      for (let k = 1; k <= sweeps; k++) ops.weighResidual(upper, W, y, backward(k - 1), backward(k));
    },
  };
}

export function repairNote(method: string, rows: readonly number[], unit = 'row'): string {
  const others = rows.length > 1 ? ` and ${rows.length - 1} more` : '';
  return `${method} met a zero pivot in ${unit} ${rows[0]}${others}, and repaired it.`;
}
