import type { Backend, Loading, Machine, Meter } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { record } from '../backend/recorder.js';
import { HISTORY_LENGTH, Iteration, OUTCOMES, type Outcome } from '../krylov/iteration.js';
import { matrixMap } from '../krylov/linear-map.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { norm, scaled, unitScale } from '../matrix/vectors.js';
import { build } from '../preconditioners/table.js';
import { fromWorking, type Prepared, toWorking } from './setup/prepare.js';

/** One request to the device: from zero, bring the residual of A e = r down to `target`. */
export interface Pass {
  readonly r: Float64Array;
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
/** A rate is not trusted sooner: Krylov methods often start with a plateau. */
const FIRST_FORECAST = 48;
const WATCHED_BATCH_MS = 200;
/** Past this neither double-single nor f64 can tell a residual from rounding, so the host must look. */
const MOST_REDUCTION = 1e-14;

/** A method and a preconditioner, loaded on a back end. */
export class Engine {
  static async load(
    prepared: Prepared,
    method: Method,
    backend: Backend,
    loading?: Loading,
    M: Inverse = build(prepared.plan),
  ): Promise<Engine> {
    const iteration = new Iteration(
      matrixMap(prepared.plan.A),
      M,
      (problem) => METHODS[method.name].create(problem, method),
      backend,
    );
    const start = record((ops) => iteration.start(ops));
    const step = record((ops) => iteration.step(ops));
    const machine = await backend.load([start, step], loading);
    if (backend.name === 'webgpu') await warmUp(machine, [start, step]);
    return new Engine(backend, method, prepared, M, machine, iteration, start, step);
  }

  private constructor(
    readonly backend: Backend,
    readonly method: Method,
    readonly prepared: Prepared,
    readonly M: Inverse,
    readonly machine: Machine,
    private readonly iteration: Iteration,
    private readonly start: Recording,
    readonly step: Recording,
  ) {}

  async run(pass: Pass): Promise<PassResult> {
    const before = { ...this.machine.meter };
    const result = await this.iterate(pass);
    for (const key of ['dispatches', 'readbacks', 'bytesMoved'] as const)
      pass.meter[key] += this.machine.meter[key] - before[key];
    return result;
  }

  private async iterate({ r, target, maxIterations, patience, watched, report }: Pass): Promise<PassResult> {
    const { machine, iteration, backend, prepared } = this;
    const size = norm(r);
    const unit = unitScale(size);
    const goal = unit * Math.max(target, MOST_REDUCTION * size);
    machine.write(iteration.b, scaled(toWorking(prepared, r), unit));
    machine.set(iteration.target, goal);
    machine.set(iteration.limit, maxIterations);
    await machine.run(this.start);
    const norms = [unit * size];
    for (let batch = backend.name === 'cpu' ? 1 : watched ? 2 : FIRST_BATCH; ; ) {
      const began = performance.now();
      await machine.run(this.step, Math.min(batch, maxIterations + 1 - norms.length));
      const state = await machine.read();
      const known = norms.length;
      for (let k = known; k <= state.get(iteration.iterations); k++)
        norms.push(state.get(iteration.history, k % HISTORY_LENGTH));
      await report(norms.slice(known).map((value) => value / unit));
      const outcome = OUTCOMES[state.get(iteration.outcome)];
      const left = iterationsLeft(norms, goal);
      const tooSlow = norms.length > FIRST_FORECAST && norms.length + left > patience;
      if (outcome !== 'running' || tooSlow) {
        const [x] = (await machine.read(iteration.x)).vectors;
        const correction = fromWorking(prepared, scaled(x, prepared.system.scale / unit, x));
        return outcome === 'running'
          ? { correction, outcome: 'stagnated', forecast: norms.length + left }
          : { correction, outcome };
      }
      if (backend.name === 'cpu') continue;
      const affordable = watched ? Math.ceil((batch * WATCHED_BATCH_MS) / (performance.now() - began)) : HISTORY_LENGTH;
      batch = Math.min(left, norms.length, affordable, HISTORY_LENGTH);
    }
  }
}

/** Drivers finish compiling a shader at its first dispatch. With b = 0 all of them are dispatched, and skip. */
async function warmUp(machine: Machine, recordings: Recording[]): Promise<void> {
  try {
    for (const recording of recordings) await machine.run(recording);
    await machine.read();
  } catch (error) {
    machine.destroy();
    throw error;
  }
}

/** From the rate over the later half of the iterations so far, rounded up: a skipped iteration is cheaper than a read-back. */
function iterationsLeft(norms: readonly number[], goal: number): number {
  const last = norms.length - 1;
  const middle = Math.floor(last / 2);
  // CG and BiCGStab do not fall steadily, so each end stands for the best of the few before it.
  const near = (k: number): number => Math.min(...norms.slice(k - Math.min(k >> 2, 16), k + 1));
  const rate = Math.log(near(last) / near(middle)) / (last - middle);
  return rate < 0 ? Math.max(1, Math.ceil(Math.log(goal / near(last)) / rate + 0.3)) : Number.POSITIVE_INFINITY;
}
