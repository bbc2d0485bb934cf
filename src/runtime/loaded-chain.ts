import type { Csr } from '../matrix/csr.js';
import type { Monitor } from '../monitor.js';
import { isRefusal, type Problem } from '../setup/job.js';
import type { SelectedBackend } from '../strategy/backend.js';
import { methodsFor } from '../strategy/candidates.js';
import { SolveLog } from '../strategy/solve-log.js';
import { type LeftSearch, type Outcome, solveInStages } from '../strategy/stages.js';
import type { Bequest, TrackRecord } from '../strategy/track-record.js';
import { SystemTest } from '../system/system-test.js';
import type { Workspace } from '../wasm/workspace.js';
import { findLeftNullVectors } from './left-null-vectors.js';
import { LoadedCandidates, type LoadedSolver, toIterate } from './loaded-candidates.js';
import { LoadedSetup } from './loaded-setup.js';

const ASIDE = { rtol: 1e-13, atol: 0, maxIterations: 500 };

/** A solver for one set of values: its first choice, and its fallbacks. */
export class LoadedChain {
  private loaded: LoadedCandidates;

  /** `previous` is on the same pattern. Its pattern work is kept, and so is the fallback that it needed. */
  static async open(
    problem: Problem,
    selected: SelectedBackend,
    workspace: Workspace,
    monitor: Monitor,
    previous?: LoadedChain,
  ): Promise<LoadedChain> {
    const purpose = {
      ...toIterate((setup) => methodsFor(setup, problem.options)[0]),
      mayRound: true,
      mayShed: true,
    };
    const job = { ...problem, previous: previous?.first.setup };
    const first = await LoadedSetup.open(job, selected, purpose, workspace, monitor);
    return new LoadedChain(problem, first, previous?.record.bequest);
  }

  private constructor(
    readonly problem: Problem,
    /** The first choice of preconditioner and method. */
    readonly first: LoadedSolver,
    inherited?: Bequest,
  ) {
    this.loaded = new LoadedCandidates(problem, first, inherited);
  }

  get record(): TrackRecord {
    return this.loaded.record;
  }

  get gpuBytes(): number {
    return this.first.machine.gpuBytes + this.loaded.gpuBytes;
  }

  solve(test: SystemTest, log: SolveLog): Promise<Outcome> {
    const { start, monitor } = log;
    const search: LeftSearch = (suspect) =>
      findLeftNullVectors(test.system, suspect, (A, b, fixed) => this.solveAside(A, b, fixed, monitor));
    if (this.record.trials.length === 0) log.fallbacks.push(...this.first.setup.refusals);
    return this.first.use(() => {
      log.aimAt(test, start);
      return solveInStages(this.candidates, log, test, search);
    }, monitor);
  }

  close(): void {
    this.first.close();
    this.loaded.close();
  }

  /** Solves another system on the same back end, as closely as f64 allows, with whatever 'auto' chooses for it. */
  private async solveAside(entries: Csr, b: Float64Array, fixed: Int32Array, monitor: Monitor): Promise<Float64Array> {
    const { blockSize, options } = this.problem;
    const problem: Problem = {
      entries,
      blockSize,
      options: { fixed, nullspace: 'none', worker: options.worker, threads: options.threads },
    };
    const quiet = monitor.withoutProgress();
    const chain = await LoadedChain.open(problem, this.first.selected, this.first.workspace, quiet).catch((error) => {
      if (!isRefusal(error)) throw error;
    });
    if (!chain) return b;
    try {
      const test = new SystemTest(chain.first.setup.system, b, ASIDE);
      return (await chain.solve(test, new SolveLog(test, test.begin(), ASIDE.maxIterations, quiet))).check.x;
    } finally {
      chain.close();
    }
  }

  /** After a move to the CPU, what was loaded on the GPU is dropped. */
  private get candidates(): LoadedCandidates {
    if (this.loaded.selected !== this.first.selected) {
      this.loaded.close();
      this.loaded = new LoadedCandidates(this.problem, this.first);
    }
    return this.loaded;
  }
}
