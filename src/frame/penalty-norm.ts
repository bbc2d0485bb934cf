import { div, type Expression, max, mul, sub } from '../backend/expression.js';
import { type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import { type Metric, weightedMetric } from '../krylov/metric.js';
import type { Setup } from '../setup/setup.js';
import { penaltyWeights } from '../system/equilibration.js';
import { toWorking } from '../system/renumbering.js';

/** A frame's norm where penalty rows would hide the others. The weights are those of the values at set-up. */
export class PenaltyNorm {
  readonly metric: Metric;
  /** 1 for an ordinary row, and less for a penalty row. */
  private readonly relief: Vector;
  private readonly ones: Vector;
  private readonly weights: Vector;

  /** Absent where the matrix has no penalty rows. */
  static of({ system, order }: Setup): PenaltyNorm | undefined {
    const relief = penaltyWeights(system.entries, system.properties);
    return relief && new PenaltyNorm(toWorking(relief, order));
  }

  private constructor(relief: Float64Array) {
    const { length } = relief;
    this.relief = { ...vector('relief of penalty rows', length), contents: relief };
    this.ones = { ...vector('ones', length), contents: relief.map(() => 1) };
    this.weights = vector('weights of the rows', length);
    this.metric = weightedMetric(this.weights);
  }

  /** Chooses the weights under which a residual within `tolerance` also meets rtol and atol with the penalties relieved. */
  weigh(ops: Recorder, b: Vector, tolerance: Expression, rtol: Expression, atol: Expression): void {
    const { relief, ones, weights } = this;
    ops.scale({ blocks: relief, size: 1 }, 1, b, weights);
    const relieved = max(mul(rtol, ops.norm(weights)), atol);
    const excess = ops.let('excess of the tolerance', max(0, sub(div(tolerance, relieved), 1)));
    ops.combine(weights, [1, ones], [excess, relief]);
  }
}
