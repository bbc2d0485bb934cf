import { external } from '../backend/external.js';
import { onWebGpu } from '../backend/webgpu/commands.js';
import type { VcycleError } from '../errors.js';
import { matrixMap } from '../krylov/linear-map.js';
import { isF32 } from '../krylov/method.js';
import { defined, METHODS, type Method } from '../krylov/methods.js';
import type { Csr } from '../matrix/csr.js';
import type { Monitor } from '../monitor.js';
import { levelsOf } from '../preconditioners/table.js';
import { isRefusal, type Problem } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';
import { onCpu, type SelectedBackend } from '../strategy/backend.js';
import { type MethodCandidate, methodsFor } from '../strategy/candidates.js';
import type { Candidate, Placement } from '../strategy/fallback-chain.js';
import { SolveLog } from '../strategy/solve-log.js';
import { type LeftSearch, type Outcome, solveInStages } from '../strategy/stages.js';
import { SystemTest } from '../system/system-test.js';
import { Holding, type Workspace } from '../wasm/workspace.js';
import { KrylovRunner, type WorkingSystem } from './krylov-runner.js';
import { findLeftNullVectors } from './left-null-vectors.js';
import { LoadedSetup, type Purpose, setUpFor } from './loaded-setup.js';
import { PreconditionerRunner } from './preconditioner-runner.js';
import { refine } from './refinement.js';

export type LoadedSolver = LoadedSetup<KrylovRunner>;

const ASIDE = { rtol: 1e-13, atol: 0, maxIterations: 500 };
const IN_F64 = onCpu('f32 was not enough');

/** The fallback chain for one set of values. Fallbacks are set up and loaded when a solve first needs them, and kept. */
export class LoadedChain {
  /** What has been set up or loaded for fallbacks. */
  private readonly fallbacks: (Pick<LoadedSolver, 'close'> & Partial<Pick<LoadedSolver, 'machine'>>)[] = [];
  /** The first candidate, and the back end that it and its successors were made for. */
  private head?: { readonly candidate: Candidate; readonly selected: SelectedBackend };

  /** `previous` is a set-up on the same pattern, whose pattern work is kept. */
  static async open(
    problem: Problem,
    selected: SelectedBackend,
    workspace: Workspace,
    monitor: Monitor,
    previous?: Setup,
  ): Promise<LoadedChain> {
    const purpose = {
      ...toIterate(({ system, plan }) => methodsFor(system, plan, problem.options)[0]),
      mayRound: true,
      mayShed: true,
    };
    return new LoadedChain(
      problem,
      await LoadedSetup.open({ ...problem, previous }, selected, purpose, workspace, monitor),
    );
  }

  private constructor(
    readonly problem: Problem,
    /** The first choice of preconditioner and method. */
    readonly first: LoadedSolver,
  ) {}

  get gpuBytes(): number {
    return [this.first, ...this.fallbacks].reduce((sum, { machine }) => sum + (machine?.gpuBytes ?? 0), 0);
  }

  /** The methods to try with a set-up, in order. */
  methodsFor({ system, plan }: Setup): MethodCandidate[] {
    return methodsFor(system, plan, this.problem.options);
  }

  solve(test: SystemTest, log: SolveLog): Promise<Outcome> {
    const { start, monitor } = log;
    const search: LeftSearch = (suspect) =>
      findLeftNullVectors(test.system, suspect, (A, b, fixed) => this.solveAside(A, b, fixed, monitor));
    return this.first.use(() => {
      log.aimAt(test, start);
      return solveInStages(this.firstCandidate(), log, test, search);
    }, monitor);
  }

  close(): void {
    for (const loaded of [this.first, ...this.fallbacks.splice(0)]) loaded.close();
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
  private firstCandidate(): Candidate {
    const { first } = this;
    const { setup, selected } = first;
    if (this.head?.selected !== selected) {
      for (const loaded of this.fallbacks.splice(0)) loaded.close();
      this.head = { candidate: this.candidate(setup, this.methodsFor(setup), setup.refusals, first), selected };
    }
    return this.head.candidate;
  }

  private candidate(
    setup: Setup,
    [method, ...otherMethods]: readonly Method[],
    refusals: readonly string[],
    onBackEnd?: LoadedSolver,
  ): Candidate {
    const loaded: Partial<Record<Placement, LoadedSolver>> = { 'back end': onBackEnd };
    let successor: { readonly value: Candidate | VcycleError | undefined } | undefined;
    return {
      method,
      preconditioner: setup.plan,
      hasStrongerPreconditioner: !setup.candidate.isLast,
      hasOtherMethod: otherMethods.length > 0,
      mayCrawl:
        isF32(this.first.selected.backend.epsilon) &&
        !METHODS[method.name].restarted &&
        levelsOf(setup.plan).levels.length > 0,
      refusals,
      run: async (log, placement, from, budget) => {
        loaded[placement] ??= await this.load(setup, method, placement, log.monitor, loaded['back end']);
        return { ...(await refine(loaded[placement], log, from, budget)), selected: loaded[placement].selected };
      },
      next: async ({ monitor }) => {
        successor ??= { value: await this.successorOf(setup, otherMethods, monitor) };
        return successor.value;
      },
    };
  }

  private async successorOf(
    setup: Setup,
    otherMethods: readonly Method[],
    monitor: Monitor,
  ): Promise<Candidate | VcycleError | undefined> {
    const { system, candidate } = setup;
    if (candidate.isLast) return otherMethods.length > 0 ? this.candidate(setup, otherMethods, []) : undefined;
    const holding = new Holding(this.first.workspace);
    this.fallbacks.push({ close: () => holding.release() });
    try {
      const job = { ...this.problem, fallback: { system, index: candidate.index + 1 } };
      const stronger = await setUpFor(job, this.first.selected, { iterates: true }, holding, monitor);
      return this.candidate(stronger, this.methodsFor(stronger), stronger.refusals);
    } catch (error) {
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  private async load(
    setup: Setup,
    method: Method,
    placement: Placement,
    monitor: Monitor,
    onBackEnd?: LoadedSolver,
  ): Promise<LoadedSolver> {
    const selected = placement === 'back end' ? this.first.selected : IN_F64;
    const purpose = placement === 'mixed' && onBackEnd ? aroundGpu(onBackEnd) : toIterate(() => method);
    const { workspace, isWhole } = this.first;
    const loaded = await (isWhole || setup !== this.first.setup
      ? LoadedSetup.load(setup, selected, purpose, workspace, monitor)
      : LoadedSetup.open({ ...this.problem, previous: setup }, selected, purpose, workspace, monitor));
    this.fallbacks.push(loaded);
    return loaded;
  }
}

const workingSystemOf = ({ plan, order, system }: Setup): WorkingSystem => ({
  A: matrixMap(plan.A),
  order,
  scale: system.scaling.uniform,
  rowWeights: system.rowWeights,
});

const toIterate = (methodFor: (setup: Setup) => Method): Purpose<KrylovRunner> => ({
  iterates: true,
  runner: (setup, M, backend) => new KrylovRunner(workingSystemOf(setup), M, defined(methodFor(setup)), backend),
});

/** The same method on the host, around the preconditioner in the GPU memory that it has already. */
function aroundGpu({ setup, M, machine, runner: { method } }: LoadedSolver): Purpose<KrylovRunner> {
  const preconditioner = new PreconditionerRunner(setup, M);
  const branch = onWebGpu(machine).branch(preconditioner.recordings);
  const call = external(setup.system.entries.rows, { apply: (d) => preconditioner.applyWorking(branch, d) });
  return {
    iterates: true,
    runner: (_setup, _M, backend) =>
      new KrylovRunner(workingSystemOf(setup), { apply: call }, defined(method), backend, true),
  };
}
