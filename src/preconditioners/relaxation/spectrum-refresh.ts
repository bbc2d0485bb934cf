// The GPU's twin of spectrum.ts.
import { div, type Expression, max, min, mul, sqrt } from '../../backend/expression.js';
import { blockDiagonal, type Operator, type Scalar, vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { height } from '../../matrix/csr.js';
import { noise } from '../../matrix/vectors.js';
import { type Jacobi, POWER_STEPS, SAFETY } from './spectrum.js';

/** A thread takes the largest of this many bounds. */
const RUN = 64;

export class SpectrumRefresh {
  private readonly ratios = new Map<Jacobi, Scalar>();

  constructor(private readonly refresher: Refresher) {}

  /**
   * Inverts the new diagonal, and returns the old spectral radius over the new. That ratio is folded into W,
   * so the weights that were worked out from the old radius stay right.
   */
  refresh(A: Operator, jacobi: Jacobi): Scalar {
    const known = this.ratios.get(jacobi);
    if (known) return known;
    const { refresher } = this;
    const { ops } = refresher;
    refresher.invertDiagonal(A.matrix, jacobi.W);
    const estimates = [
      ...(jacobi.W.size === 1 ? [this.gershgorin(A, jacobi)] : []),
      ...(jacobi.sharp ? [] : [mul(SAFETY * SAFETY, this.power(A, jacobi))]),
    ];
    const ratio = ops.let(
      'ratio of radii',
      div(
        jacobi.radius,
        max(
          1,
          estimates.reduce((a, b) => min(a, b)),
        ),
      ),
    );
    const W = refresher.vector(jacobi.W.values);
    ops.combine(W, [ratio, W]);
    this.ratios.set(jacobi, ratio);
    return ratio;
  }

  private gershgorin({ matrix }: Operator, { W }: Jacobi): Expression {
    const { refresher } = this;
    let bounds = vector('bounds', matrix.rows);
    const [values, weights] = [matrix.values, W.values].map(refresher.vector);
    refresher.run('bound', matrix.rows, { starts: matrix.rowPtr, values, W: weights, out: bounds });
    while (bounds.length > 1) {
      const out = vector('bounds', Math.ceil(bounds.length / RUN));
      refresher.run(
        'bound',
        out.length,
        { values: bounds, out },
        { settings: { run: true }, fields: { length: bounds.length } },
      );
      bounds = out;
    }
    return refresher.ops.size(bounds);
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
