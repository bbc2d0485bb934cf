import type { Backend, Loading, Machine, Meter } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { record } from '../backend/recorder.js';
import { HISTORY_LENGTH, Iteration, OUTCOMES, type Outcome } from '../krylov/iteration.js';
import { matrixMap } from '../krylov/linear-map.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { scaled, unitScale } from '../matrix/vectors.js';
import { build } from '../preconditioners/table.js';
import { Pace } from './pace.js';
import { fromWorking, type Prepared, toWorking } from './setup/prepare.js';

/** One request to the device: from zero, bring the residual of A e = r down to `target`. */
export interface Pass {
  readonly r: Float64Array;
  /** The norm of r. */
  readonly size: number;
  readonly target: number;
  readonly maxIterations: number;
  /** The pass is given up once it looks set to take more iterations than this. */
  readonly patience: number;
  /** Gains what the pass costs. */
  readonly meter: Meter;
  /** Whether someone is waiting to hear of progress or to abort, so that batches must be short. */
  readonly watched: boolean;
  /** Takes each batch's residual norms, and throws to abort. */
  report(norms: number[]): Promise<void>;
}

export interface PassResult {
  readonly correction: Float64Array;
  readonly outcome: Exclude<Outcome, 'running'>;
  /** Present where patience ran out. */
  readonly forecast?: number;
}

/** Iterations before the first look at the residual. Those past convergence are skipped, but still dispatched. */
const FIRST_BATCH = 8;
/** With more dispatches than this, as in a triangular solve, a skipped iteration costs more than a read-back. */
const LONG_STEP = 150;
const WATCHED_BATCH_MS = 200;
/** Past this neither double-single nor f64 can tell a residual from rounding, so the host must look. */
const MOST_REDUCTION = 1e-14;

/** A method and a preconditioner, loaded on a back end. */
export class Engine {
  readonly M: Inverse;
  readonly step: Recording;
  machine!: Machine;
  private readonly iteration: Iteration;
  private readonly start: Recording;
  /** Whether any of it works in f32. */
  private readonly rounded: boolean;
  private dispatchesAStep = 0;

  /** `onGpu` stands in for the preconditioner, where only the method is to run on this back end. */
  static async load(
    prepared: Prepared,
    method: Method,
    backend: Backend,
    loading?: Loading,
    onGpu?: Inverse,
  ): Promise<Engine> {
    const engine = new Engine(prepared, method, backend, onGpu);
    engine.machine = await backend.load([engine.start, engine.step], loading);
    if (backend.name === 'webgpu') await engine.warmUp(loading);
    return engine;
  }

  private constructor(
    readonly prepared: Prepared,
    readonly method: Method,
    readonly backend: Backend,
    onGpu?: Inverse,
  ) {
    this.M = onGpu ?? build(prepared.plan);
    this.rounded = backend.name === 'webgpu' || !!onGpu;
    this.iteration = new Iteration(
      matrixMap(prepared.plan.A),
      this.M,
      (problem) => METHODS[method.name](problem, method),
      backend,
    );
    this.start = record((ops) => this.iteration.start(ops));
    this.step = record((ops) => this.iteration.step(ops));
  }

  async run(pass: Pass): Promise<PassResult> {
    const before = { ...this.machine.meter };
    const result = await this.iterate(pass);
    for (const key of ['dispatches', 'readbacks', 'bytesMoved'] as const)
      pass.meter[key] += this.machine.meter[key] - before[key];
    return result;
  }

  private async iterate({ r, size, target, maxIterations, patience, watched, report }: Pass): Promise<PassResult> {
    const { machine, iteration, backend, prepared } = this;
    const unit = unitScale(size);
    const goal = unit * Math.max(target, MOST_REDUCTION * size);
    machine.write(iteration.b, toWorking(prepared, r), unit);
    machine.set(iteration.target, goal);
    machine.set(iteration.limit, maxIterations);
    await machine.run(this.start);
    const pace = new Pace(unit * size, goal);
    const long = this.dispatchesAStep > LONG_STEP;
    for (let batch = backend.name === 'cpu' ? 1 : watched || long ? 2 : FIRST_BATCH; ; ) {
      const began = performance.now();
      await machine.run(this.step, Math.min(batch, maxIterations - pace.iterations));
      const state = await machine.read();
      const known = pace.norms.length;
      for (let k = known; k <= state.get(iteration.iterations); k++)
        pace.norms.push(state.get(iteration.history, k % HISTORY_LENGTH));
      await report(pace.norms.slice(known).map((value) => value / unit));
      const outcome = OUTCOMES[state.get(iteration.outcome)];
      const ending = outcome === 'running' ? this.giveUp(pace, patience) : { outcome };
      if (ending) {
        const [x] = (await machine.read(iteration.x)).vectors;
        return { ...ending, correction: fromWorking(prepared, scaled(x, prepared.system.scale / unit, x)) };
      }
      if (backend.name === 'cpu') continue;
      const affordable = watched ? Math.ceil((batch * WATCHED_BATCH_MS) / (performance.now() - began)) : HISTORY_LENGTH;
      batch = Math.min(pace.iterationsLeft(), pace.norms.length, pace.toCheckpoint(1), affordable, HISTORY_LENGTH);
    }
  }

  private giveUp(pace: Pace, patience: number): Omit<PassResult, 'correction'> | undefined {
    if (pace.toCheckpoint() > 0) return undefined;
    // GMRES stalls in any precision. Another method that stands still has lost something to f32's range.
    if (this.rounded && !this.method.name.endsWith('gmres') && pace.isFrozen()) return { outcome: 'stagnated' };
    const forecast = pace.iterations + pace.iterationsLeft();
    return forecast > patience ? { outcome: 'stagnated', forecast } : undefined;
  }

  /** Drivers finish compiling a shader at its first dispatch. With b = 0 all of them are dispatched, and skip. */
  private async warmUp({ pause }: Loading = {}): Promise<void> {
    const { machine } = this;
    try {
      await machine.run(this.start);
      await machine.run(this.step);
      const ready = machine.read();
      await (pause?.(ready) ?? ready);
      this.dispatchesAStep = machine.meter.dispatches;
    } catch (error) {
      machine.destroy();
      throw error;
    }
  }
}
