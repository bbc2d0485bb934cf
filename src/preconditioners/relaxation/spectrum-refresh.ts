// The GPU's twin of spectrum.ts.
import { div, type Expression, max, mul, sqrt } from '../../backend/expression.js';
import { blockDiagonal, type Operator, vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { height } from '../../matrix/csr.js';
import { noise } from '../../matrix/vectors.js';
import { type Jacobi, POWER_STEPS, SAFETY } from './spectrum.js';

/** Where Gershgorin's bound is this many times the radius, smoothing by it loses more than a power iteration costs. */
const TOO_LOOSE = 1.75;

export class SpectrumRefresh {
  private readonly refreshed = new Set<Jacobi>();

  constructor(private readonly refresher: Refresher) {}

  /**
   * Makes a new W for which W A has the old spectral radius, so that the weights worked out from that stay right.
   * Those weights still damp a spectrum that is `headroom` times as wide. The first call for a W decides.
   */
  refresh(A: Operator, jacobi: Jacobi, headroom = 1): void {
    if (this.refreshed.has(jacobi)) return;
    this.refreshed.add(jacobi);
    const { W, radius } = jacobi;
    const looseness = W.size === 1 ? meanRowBound(jacobi) / radius : Number.POSITIVE_INFINITY;
    if (looseness > TOO_LOOSE) this.estimate(A, jacobi);
    // The l1 diagonal gives every row of W A the same Gershgorin bound. That is certain, and takes one dispatch.
    else this.refresher.invertDiagonal(A.matrix, W, 'l1', radius * Math.max(1, Math.min(looseness, headroom)));
  }

  private estimate(A: Operator, jacobi: Jacobi): void {
    const { refresher } = this;
    refresher.invertDiagonal(A.matrix, jacobi.W);
    const radius = max(1, mul(SAFETY * SAFETY, this.power(A, jacobi)));
    const W = refresher.vector(jacobi.W.values);
    refresher.ops.combine(W, [refresher.ops.let('ratio of radii', div(jacobi.radius, radius)), W]);
  }

  private power(A: Operator, { W, radius }: Jacobi): Expression {
    const { ops } = this.refresher;
    this.refresher.publish([A]);
    const n = height(A.matrix);
    const weights = blockDiagonal('inverse diagonal', W);
    const iterates = [vector('power iterate', n), vector('power iterate', n)];
    const squares: Expression[] = [];
    for (let step = 0, x = this.refresher.vector(noise(n)); step < POWER_STEPS; x = iterates[step++ % 2]) {
      const next = iterates[step % 2];
      ops.weighProduct(A, weights, x, next, 1 / radius);
      if (step >= POWER_STEPS - 2) squares.push(ops.dot(next, next));
    }
    return mul(radius, sqrt(div(squares[1], squares[0])));
  }
}

/** Gershgorin's bound for W A at set-up, averaged over the rows that have couplings. */
function meanRowBound({ A: { rows, rowPtr, colIdx, values }, W }: Jacobi): number {
  let [total, coupled] = [0, 0];
  for (let i = 0; i < rows; i++) {
    let others = 0;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) others += Math.abs(values[k]);
    total += others * Math.abs(W.values[i]);
    coupled += Number(others > 0);
  }
  return 1 + total / Math.max(coupled, 1);
}
