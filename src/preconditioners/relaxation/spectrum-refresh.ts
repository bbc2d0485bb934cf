// The GPU's twin of spectrum.ts.
import { div, type Expression, max, mul, sqrt } from '../../backend/expression.js';
import { blockDiagonal, type Operator, vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { height } from '../../matrix/csr.js';
import { noise } from '../../matrix/vectors.js';
import { type Jacobi, POWER_STEPS, SAFETY } from './spectrum.js';

export class SpectrumRefresh {
  private readonly refreshed = new Set<Jacobi>();

  constructor(private readonly refresher: Refresher) {}

  /** Makes a new W for which W A has the old spectral radius, so that the weights worked out from that stay right. */
  refresh(A: Operator, jacobi: Jacobi): void {
    if (this.refreshed.has(jacobi)) return;
    this.refreshed.add(jacobi);
    if (jacobi.W.size === 1 && !(globalThis as any).POWER) this.boundRows(A, jacobi);
    else this.estimate(A, jacobi);
  }

  /** Gives every row of W A the radius as its Gershgorin bound. That is certain, and takes one dispatch. */
  private boundRows({ matrix }: Operator, { W, radius }: Jacobi): void {
    this.refresher.invertDiagonal(
      matrix,
      W,
      'l1',
      radius * Math.min((globalThis as any).MARGIN ?? 1, Math.max(1, 2 / radius)),
    );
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
