// All the host's work for `encode` and `encodeUpdate`. It needs no device and gives plain data, so a worker can do it.
import type { PackedSource } from '../backend/backend.js';
import { operatorsOf, type Recording } from '../backend/launch.js';
import { memo } from '../backend/memo.js';
import { type Operator, type Scalar, scalar, type Vector } from '../backend/operands.js';
import { Recorder, record } from '../backend/recorder.js';
import { traceSources } from '../backend/webgpu/lower-refresh.js';
import { packOperator } from '../backend/webgpu/pack.js';
import type { PackedMatrix, PackOptions } from '../backend/webgpu/packed.js';
import { type Refreshed, Refresher } from '../backend/webgpu/refresher.js';
import { VcycleError } from '../errors.js';
import { Iteration } from '../krylov/iteration.js';
import { matrixMap } from '../krylov/linear-map.js';
import { defined } from '../krylov/methods.js';
import type { Assembly } from '../matrix/assemble.js';
import { build, refresh } from '../preconditioners/table.js';
import { withRoughProducts } from '../runtime/rounding.js';
import type { SetupJob } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';
import { methodsFor } from '../strategy/candidates.js';
import { type Boundary, boundaryOf } from './boundary.js';
import { Constraints } from './constraints.js';
import type { Gauges } from './ending.js';
import { FixedRows } from './fixed-rows.js';
import { Frame, PRECISION } from './frame.js';
import { matrixFree } from './matrix-free.js';
import { takeValues } from './new-values.js';
import { PenaltyNorm } from './penalty-norm.js';
import type { Iterated } from './unweighted.js';

export interface RecordedFrame extends Pick<Frame, 'b' | 'x' | 'settings'> {
  /** The opening, one step, and the close. */
  readonly recordings: readonly Recording[];
  readonly gauges: Gauges;
}

export interface RecordedUpdate {
  readonly recording: Recording;
  /** Where the caller's values go, and the number of their call. */
  readonly values: Vector;
  readonly call: Scalar;
  readonly refreshed: Refreshed;
}

export interface FrameRecordings {
  /** The matrices that only frames use, where they have been packed ahead. */
  readonly packed?: PackedSource;
  /** With the solver's matrix, or else with the caller's operator. */
  frame(assembled: boolean): RecordedFrame;
  update(): RecordedUpdate;
}

/** What a worker hands over as `Setup.frames`. */
interface RecordedAhead {
  readonly assembled: RecordedFrame;
  readonly matrixFree: RecordedFrame;
  /** Or why there can be none. */
  readonly update: RecordedUpdate | string;
  readonly packed: Map<Operator, PackedMatrix>;
}

/** Those of a worker, or else ones that are recorded as they are asked for. */
export function recordingsOf(iterated: Iterated, assembly: Assembly): FrameRecordings {
  const { setup } = iterated;
  if (!setup.frames) return new FrameRecorder(iterated, assembly);
  const { assembled, matrixFree, update, packed } = setup.frames as RecordedAhead;
  return {
    packed: {
      take: (A) => packed.get(A) && Promise.resolve(packed.get(A) as PackedMatrix),
      clear: () => packed.clear(),
    },
    frame: (isAssembled) => (isAssembled ? assembled : matrixFree),
    update() {
      if (typeof update === 'string') throw new VcycleError('unsupported', update);
      return update;
    },
  };
}

/** A worker's part, if the job asks for it. `packedApart` are the matrices that it sends anyway. */
export function recordAhead(
  setup: Setup,
  { assembly, packing, fallback, options }: SetupJob,
  packedApart: ReadonlyMap<Operator, PackOptions>,
): RecordedAhead | undefined {
  if (!assembly || !packing || fallback) return undefined;
  const [method] = methodsFor(setup, options);
  const recorder = new FrameRecorder({ setup, M: withRoughProducts(build(setup.plan), setup), method }, assembly);
  const [assembled, matrixFree, update] = [recorder.frame(true), recorder.frame(false), updateOrRefusal(recorder)];
  const recordings = [...assembled.recordings, typeof update === 'string' ? [] : update.recording];
  const plain = { bindingLimit: packing.bindingLimit, extended: false };
  for (const launch of recordings.flat()) {
    if (launch.kind === 'refresh' && 'target' in launch.work)
      traceSources(launch.work, packedApart.get(launch.work.target) ?? plain);
  }
  const others = [...operatorsOf(recordings)].filter((A) => !packedApart.has(A));
  return { assembled, matrixFree, update, packed: new Map(others.map((A) => [A, packOperator(A, plain)])) };
}

function updateOrRefusal(recordings: FrameRecordings): RecordedUpdate | string {
  try {
    return recordings.update();
  } catch (error) {
    if (error instanceof VcycleError && error.code === 'unsupported') return error.message;
    throw error;
  }
}

class FrameRecorder implements FrameRecordings {
  readonly frame = memo((assembled: boolean) => this.recordFrame(assembled));
  private readonly boundary: Boundary;
  private readonly constraints: Constraints;

  constructor(
    private readonly iterated: Iterated,
    private readonly assembly: Assembly,
  ) {
    this.boundary = boundaryOf(iterated.setup);
    this.constraints = new Constraints(iterated.setup);
  }

  update(): RecordedUpdate {
    const { setup, weighted } = this.iterated;
    const [, step] = this.frame(true).recordings;
    const refresher = new Refresher(new Recorder());
    const values = takeValues(setup, this.assembly, refresher);
    if (weighted) takeValues(weighted, this.assembly, refresher, values);
    this.constraints.classify(refresher);
    refresh((weighted ?? setup).plan, refresher);
    refresher.publish([setup.plan.A, ...operatorsOf([step])]);
    return { recording: refresher.ops.launches, values, call: scalar('call', 2), refreshed: refresher.refreshed };
  }

  private recordFrame(assembled: boolean): RecordedFrame {
    const { boundary } = this;
    const { setup, M, method } = this.iterated;
    const matrix = matrixMap(setup.plan.A);
    const [fixed, penalties] = [FixedRows.of(setup), PenaltyNorm.of(setup)];
    const A = assembled ? matrix : matrixFree(matrix.length, boundary, fixed);
    const iteration = new Iteration(A, M, defined(method), PRECISION, penalties?.metric);
    const frame = new Frame(iteration, boundary, this.constraints, fixed, penalties);
    const recordings = [
      record((ops) => frame.open(ops)),
      record((ops) => iteration.step(ops)),
      record((ops) => frame.close(ops)),
    ];
    const { b, x, settings, gauges } = frame;
    return { recordings, b, x, settings, gauges };
  }
}
