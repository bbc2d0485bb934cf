import type { Backend, Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { record } from '../backend/recorder.js';
import { HISTORY_LENGTH, Iteration, OUTCOMES, type Outcome } from '../krylov/iteration.js';
import { matrixMap } from '../krylov/linear-map.js';
import { isF32 } from '../krylov/method.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { isFrozen } from '../krylov/stagnation.js';
import { scaled, unitScale } from '../matrix/vectors.js';
import type { Setup } from '../setup/setup.js';
import { ConvergenceRate } from '../strategy/convergence-rate.js';
import type { SolveLog } from '../strategy/solve-log.js';
import { fromWorking, toWorking } from '../system/renumbering.js';
import type { Runner } from './loaded-setup.js';

/** One request to the device: from zero, bring the residual of A e = r down to `target`. */
export interface Pass {
  readonly r: Float64Array;
  /** The norm of r. */
  readonly size: number;
  readonly target: number;
  /** The pass is given up once it looks set to take more iterations than this. */
  readonly budget: number;
}

export interface PassResult {
  readonly correction: Float64Array;
  readonly outcome: Exclude<Outcome, 'running'>;
  /** Present where the budget would not have been enough. */
  readonly forecast?: number;
}

/** Iterations before the first look at the residual. Those past convergence are skipped, but still dispatched. */
const FIRST_BATCH = 8;
const SHORT_FIRST_BATCH = 2;
/** With more dispatches than this, as in a triangular solve, a skipped iteration costs more than a read-back. */
const LONG_STEP = 150;
const ATTENDED_BATCH_MS = 200;
/** Past this neither double-single nor f64 can tell a residual from rounding, so the host must look. */
const MOST_REDUCTION = 1e-14;

/** Runs a Krylov method on a machine, in batches of iterations. */
export class KrylovRunner implements Runner {
  readonly recordings: readonly Recording[];
  readonly step: Recording;
  private readonly iteration: Iteration;
  private readonly start: Recording;
  private dispatchesAStep = 0;

  /** `rounded` says that M works in f32, whatever the method's own back end does. */
  constructor(
    private readonly setup: Setup,
    M: Inverse,
    readonly method: Method,
    private readonly backend: Backend,
    private readonly rounded = isF32(backend.epsilon),
  ) {
    this.iteration = new Iteration(matrixMap(setup.plan.A), M, method, backend);
    this.start = record((ops) => this.iteration.start(ops));
    this.step = record((ops) => this.iteration.step(ops));
    this.recordings = [this.start, this.step];
  }

  /** Drivers finish compiling a shader at its first dispatch. With b = 0 all of them are dispatched, and skip. */
  async warmUp(machine: Machine): Promise<void> {
    if (this.backend.name === 'cpu') return;
    await machine.run(this.start);
    await machine.run(this.step);
    await machine.read();
    this.dispatchesAStep = machine.meter.dispatches;
  }

  async run(machine: Machine, pass: Pass, log: SolveLog): Promise<PassResult> {
    const before = { ...machine.meter };
    const result = await this.iterate(machine, pass, log);
    for (const key of ['dispatches', 'readbacks', 'bytesMoved'] as const)
      log.meter[key] += machine.meter[key] - before[key];
    return result;
  }

  private async iterate(machine: Machine, { r, size, target, budget }: Pass, log: SolveLog): Promise<PassResult> {
    const { iteration } = this;
    const { order, system } = this.setup;
    const { attended } = log.monitor;
    const unit = unitScale(size);
    const goal = unit * Math.max(target, MOST_REDUCTION * size);
    machine.write(iteration.b, toWorking(r, order), unit);
    machine.set(iteration.target, goal);
    machine.set(iteration.limit, log.iterationsLeft);
    await machine.run(this.start);
    const rate = new ConvergenceRate(unit * size, goal);
    for (let batch = this.firstBatch(attended); ; ) {
      const began = performance.now();
      await machine.run(this.step, Math.min(batch, log.iterationsLeft));
      const state = await machine.read();
      const known = rate.norms.length;
      for (let k = known; k <= state.get(iteration.iterations); k++)
        rate.norms.push(state.get(iteration.history, k % HISTORY_LENGTH));
      await log.add(rate.norms.slice(known).map((value) => value / unit));
      const outcome = OUTCOMES[state.get(iteration.outcome)];
      const ending = outcome === 'running' ? this.giveUp(rate, budget) : { outcome };
      if (ending) {
        const [x] = (await machine.read(iteration.x)).vectors;
        return { ...ending, correction: fromWorking(scaled(x, system.scaling.uniform / unit, x), order) };
      }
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
    return Math.min(rate.iterationsLeft(), rate.norms.length, rate.toCheckpoint(1), affordable, HISTORY_LENGTH);
  }

  private giveUp(rate: ConvergenceRate, budget: number): Omit<PassResult, 'correction'> | undefined {
    if (rate.toCheckpoint() > 0) return undefined;
    // A restarted method may stand still in any precision, so f64 would not help it.
    const mayFreeze = this.rounded && !METHODS[this.method.name].restarted;
    if (mayFreeze && isFrozen(rate.norms)) return { outcome: 'stagnated' };
    const forecast = rate.iterations + rate.iterationsLeft();
    return forecast > budget ? { outcome: 'stagnated', forecast } : undefined;
  }
}
