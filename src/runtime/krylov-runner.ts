import type { Backend, Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { HISTORY_LENGTH, Iteration, OUTCOMES, type Outcome } from '../krylov/iteration.js';
import type { LinearMap } from '../krylov/linear-map.js';
import { isF32 } from '../krylov/method.js';
import type { DefinedMethod } from '../krylov/methods.js';
import { EUCLIDEAN, type Metric, weightedMetric } from '../krylov/metric.js';
import { isFrozen } from '../krylov/stagnation.js';
import { addScaled, norm, scaled, unitScale } from '../matrix/vectors.js';
import { ConvergenceRate, type IsTooSlow } from '../strategy/convergence-rate.js';
import type { SolveLog } from '../strategy/solve-log.js';
import { fromWorking, toWorking } from '../system/renumbering.js';
import { weighRows } from '../system/scaling.js';
import type { Runner } from './loaded-setup.js';

/** A as the machine has it. */
export interface WorkingSystem {
  readonly A: LinearMap;
  /** The factor on the caller's A. */
  readonly scale: number;
  /** The caller's number of each block row. Absent where it is the same. */
  readonly order?: Int32Array;
  /** Further factors on the caller's rows. Residuals are still measured without them. */
  readonly rowWeights?: Float64Array;
}

/** One request to the device: from zero, bring the residual of A e = r down to `target`. */
export interface Pass {
  readonly r: Float64Array;
  /** The weights of the rows in the norm that `size` and `target` are of. Absent for the plain norm. */
  readonly weights?: Float64Array;
  /** The norm of r. */
  readonly size: number;
  readonly target: number;
  /** Absent where the pass runs to the end. */
  readonly isTooSlow?: IsTooSlow;
  /** Is shown the correction of a long pass now and then, and says whether the pass should end there. */
  readonly isFutile: (correction: Float64Array) => boolean;
}

export interface PassResult {
  readonly correction: Float64Array;
  readonly outcome: Exclude<Outcome, 'running'>;
  readonly wasTooSlow?: boolean;
}

/** Iterations before the first look at the residual. Those past convergence are skipped, but still dispatched. */
const FIRST_BATCH = 8;
const SHORT_FIRST_BATCH = 2;
/** With more dispatches than this, as in a triangular solve, a skipped iteration costs more than a read-back. */
const LONG_STEP = 150;
const ATTENDED_BATCH_MS = 200;
/** Past this neither double-single nor f64 can tell a residual from rounding, so the host must look. */
const MOST_REDUCTION = 1e-14;

/** An iteration, and its launches. */
interface Recorded {
  readonly iteration: Iteration;
  readonly start: Recording;
  readonly step: Recording;
}

/** Runs a Krylov method on a machine, in batches of iterations. */
export class KrylovRunner implements Runner {
  readonly recordings: readonly Recording[];
  readonly step: Recording;
  private readonly first: Recorded;
  private readonly weights: Vector;
  /** The same iteration in a weighted norm. Few solves need it, so it is loaded at its first use. */
  private weighted?: Recorded & { readonly machine: Machine };
  private dispatchesAStep = 0;

  /** `rounded` says that M works in f32, whatever the method's own back end does. */
  constructor(
    private readonly system: WorkingSystem,
    private readonly M: Inverse,
    readonly method: DefinedMethod,
    private readonly backend: Backend,
    private readonly rounded = isF32(backend.epsilon),
  ) {
    this.weights = vector('weights of the rows', system.A.length);
    this.first = this.recordIteration(system.rowWeights ? weightedMetric(this.weights) : EUCLIDEAN);
    this.step = this.first.step;
    this.recordings = [this.first.start, this.first.step];
  }

  /** Drivers finish compiling a shader at its first dispatch. With b = 0 all of them are dispatched, and skip. */
  async warmUp(machine: Machine): Promise<void> {
    if (this.backend.name === 'cpu') return;
    for (const recording of this.recordings) await machine.run(recording);
    await machine.read();
    this.dispatchesAStep = machine.meter.dispatches;
  }

  async run(machine: Machine, pass: Pass, log: SolveLog): Promise<PassResult> {
    const { rowWeights, order } = this.system;
    const { size } = pass;
    const weights = rowWeights?.map((own, i) => (pass.weights?.[i] ?? 1) / own) ?? pass.weights;
    if (!weights) return this.metered(machine, this.first, pass, unitScale(size), log);
    const weighted = rowWeights ? { ...this.first, machine } : this.loadWeighted(machine);
    const r = weighRows(pass.r, rowWeights);
    // The plain norm of r and the weighted one are both brought near 1.
    const unit = unitScale(norm(r));
    weighted.machine.write(this.weights, toWorking(weights, order), unitScale(size) / unit);
    return this.metered(weighted.machine, weighted, { ...pass, r }, unit, log);
  }

  private recordIteration(metric: Metric): Recorded {
    const iteration = new Iteration(this.system.A, this.M, this.method, this.backend, metric);
    return { iteration, start: record((ops) => iteration.start(ops)), step: record((ops) => iteration.step(ops)) };
  }

  private loadWeighted(machine: Machine): NonNullable<KrylovRunner['weighted']> {
    if (this.weighted) return this.weighted;
    const recorded = this.recordIteration(weightedMetric(this.weights));
    this.weighted = { ...recorded, machine: machine.branch([recorded.start, recorded.step]) };
    return this.weighted;
  }

  private async metered(
    machine: Machine,
    recorded: Recorded,
    pass: Pass,
    unit: number,
    log: SolveLog,
  ): Promise<PassResult> {
    const before = { ...machine.meter };
    const result = await this.iterate(machine, recorded, pass, unit, log);
    for (const key of ['dispatches', 'readbacks', 'bytesMoved'] as const)
      log.meter[key] += machine.meter[key] - before[key];
    return result;
  }

  /** The device gets r times `unit`. */
  private async iterate(
    machine: Machine,
    { iteration, start, step }: Recorded,
    { r, size, target, isTooSlow, isFutile }: Pass,
    unit: number,
    log: SolveLog,
  ): Promise<PassResult> {
    const { order, scale } = this.system;
    const { attended } = log.monitor;
    const toCaller = (x: Float64Array): Float64Array => fromWorking(scaled(x, scale / unit, x), order);
    const unitOfNorms = unitScale(size);
    const goal = unitOfNorms * Math.max(target, MOST_REDUCTION * size);
    machine.write(iteration.b, toWorking(r, order), unit);
    machine.set(iteration.target, goal);
    machine.set(iteration.limit, log.iterationsLeft);
    await machine.run(start);
    const rate = new ConvergenceRate(unitOfNorms * size, goal);
    for (let batch = this.firstBatch(attended); ; ) {
      const began = performance.now();
      await machine.run(step, Math.min(batch, log.iterationsLeft));
      const state = await machine.read();
      const known = rate.norms.length;
      for (let k = known; k <= state.get(iteration.iterations); k++)
        rate.norms.push(state.get(iteration.history, k % HISTORY_LENGTH));
      await log.add(rate.norms.slice(known).map((value) => value / unitOfNorms));
      const outcome = OUTCOMES[state.get(iteration.outcome)];
      if (outcome === 'converged')
        return { outcome, correction: toCaller((await machine.read(iteration.x)).vectors[0]) };
      const readIterates = async (): Promise<{ checked: Float64Array; latest: Float64Array }> => {
        const [x, pending] = (await machine.read(iteration.x, iteration.correction)).vectors;
        return { latest: toCaller(addScaled(pending, 1, x)), checked: toCaller(x) };
      };
      if (outcome !== 'running' || rate.toLook() === 0) {
        const { checked, latest } = await readIterates();
        if (isFutile(latest)) return { outcome: 'stagnated', correction: checked };
        if (outcome !== 'running') return { outcome, correction: checked };
        if (this.hasFrozen(rate)) return { outcome: 'stagnated', correction: checked };
      }
      if (rate.toCheckpoint() === 0 && !rate.isGrowing && (await isTooSlow?.(rate.iterationsLeft())))
        return { outcome: 'stagnated', wasTooSlow: true, correction: (await readIterates()).latest };
      const affordable = attended ? (batch * ATTENDED_BATCH_MS) / (performance.now() - began) : HISTORY_LENGTH;
      batch = this.nextBatch(rate, Math.ceil(affordable));
    }
  }

  /** On the CPU a look at the residual is free, so each batch is one iteration. */
  private firstBatch(attended: boolean): number {
    if (this.backend.name === 'cpu') return 1;
    return attended || this.dispatchesAStep > LONG_STEP ? SHORT_FIRST_BATCH : FIRST_BATCH;
  }

  private nextBatch(rate: ConvergenceRate, affordable: number): number {
    if (this.backend.name === 'cpu') return 1;
    return Math.min(
      rate.iterationsLeft(),
      rate.norms.length,
      rate.toLook(1),
      rate.toCheckpoint(1),
      affordable,
      HISTORY_LENGTH,
    );
  }

  /** A restarted method may stand still in any precision, so f64 would not help it. */
  private hasFrozen(rate: ConvergenceRate): boolean {
    return this.rounded && !this.method.restarted && rate.toDoubling() === 0 && !rate.isGrowing && isFrozen(rate.norms);
  }
}
