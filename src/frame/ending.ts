// How a frame ended, from the scalars that it left on the device.
import type { Snapshot } from '../backend/backend.js';
import type { Scalar } from '../backend/operands.js';
import { OUTCOMES } from '../krylov/iteration.js';
import type { Status } from '../system/convergence-test.js';
import { SLACK } from '../system/equilibrated-test.js';

/** A norm that is summed in f32 may be off by this factor. */
const DOUBT = 1.0001;

/** The scalars of a `Frame` and its iteration that the host reads. */
export interface Gauges {
  readonly closed: Scalar;
  readonly traffic: Scalar;
  readonly usable: Scalar;
  readonly diverged: Scalar;
  readonly iterations: Scalar;
  readonly outcome: Scalar;
  readonly residual: Scalar;
  readonly residualBound: Scalar;
  readonly tolerance: Scalar;
  readonly inconsistency: Scalar;
  readonly reference: Scalar;
  /** Absent where the matrix has no penalty rows. */
  readonly weightedResidual?: Scalar;
  /** How far the device's rounding of A may have moved the residual. Absent where A is the caller's own in f32. */
  readonly doubt?: Scalar;
}

export interface FrameEnding {
  readonly status: Status;
  readonly iterations: number;
  /** NaN where b was not finite. */
  readonly residual: number;
  /** Present where x has converged, but not with the penalty rows at the scale of the others: the residual there. */
  readonly equilibratedResidual?: number;
  /** The traffic of the launches that the device could have skipped. */
  readonly guardedBytes: number;
}

/** Nothing if no frame has run. */
export function endingOf(gauges: Gauges, { get }: Snapshot): FrameEnding | undefined {
  if (get(gauges.closed) === 0) return undefined;
  const counts = { iterations: get(gauges.iterations), guardedBytes: get(gauges.traffic) };
  if (get(gauges.usable) === 0) return { status: 'breakdown', residual: Number.NaN, ...counts };
  const residual = get(gauges.residual) && get(gauges.residual) / get(gauges.reference);
  if (get(gauges.diverged) !== 0) return { status: 'diverged', residual, ...counts };
  const tolerance = get(gauges.tolerance);
  const outcome = OUTCOMES[get(gauges.outcome)];
  const status =
    DOUBT * get(gauges.residualBound) + (gauges.doubt ? get(gauges.doubt) : 0) <= tolerance
      ? 'converged'
      : get(gauges.inconsistency) > tolerance
        ? 'inconsistent'
        : outcome === 'converged' || outcome === 'running'
          ? 'stagnated'
          : outcome;
  const weighted = gauges.weightedResidual && status === 'converged' ? get(gauges.weightedResidual) : 0;
  const weakness = weighted > SLACK * tolerance && { equilibratedResidual: weighted / get(gauges.reference) };
  return { status, residual, ...weakness, ...counts };
}
