import { entriesTouched } from '../backend/cost.js';
import { external } from '../backend/external.js';
import type { VcycleError } from '../errors.js';
import { matrixMap } from '../krylov/linear-map.js';
import { isF32 } from '../krylov/method.js';
import { defined, METHODS, type Method } from '../krylov/methods.js';
import type { Monitor } from '../monitor.js';
import { levelsOf } from '../preconditioners/table.js';
import { isRefusal, type Problem } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';
import type { Candidate, Placement } from '../strategy/attempt.js';
import { onCpu, type SelectedBackend } from '../strategy/backend.js';
import {
  type CandidateId,
  type Fallback,
  fallbacksFor,
  methodsFor,
  type PreconditionerCandidate,
} from '../strategy/candidates.js';
import type { Candidates } from '../strategy/next-approach.js';
import { type Bequest, TrackRecord } from '../strategy/track-record.js';
import { gainOf } from '../strategy/work.js';
import type { System } from '../system/system.js';
import { Holding } from '../wasm/workspace.js';
import { KrylovRunner, type WorkingSystem } from './krylov-runner.js';
import { LoadedSetup, type Purpose, setUpFor } from './loaded-setup.js';
import { PreconditionerRunner } from './preconditioner-runner.js';
import { refine } from './refinement.js';

export type LoadedSolver = LoadedSetup<KrylovRunner>;

const IN_F64 = onCpu('f32 was not enough');

/** The candidates of the fallback chain. Each is set up and loaded when a solve first needs it, and kept. */
export class LoadedCandidates implements Candidates {
  readonly system: System;
  readonly selected: SelectedBackend;
  readonly first: Candidate;
  readonly record: TrackRecord;
  private readonly known = new Map<CandidateId, Candidate>();
  private readonly holdings: Holding[] = [];
  private readonly loaded: LoadedSolver[] = [];
  private estimated?: Fallback[];

  constructor(
    private readonly problem: Problem,
    private readonly head: LoadedSolver,
    inherited?: Bequest,
  ) {
    const { setup, selected } = head;
    this.system = setup.system;
    this.selected = selected;
    this.record = new TrackRecord(setup.refused, inherited);
    this.first = this.candidate(setup, methodsFor(setup, problem.options), 'back end', head);
    this.known.set(this.first.id, this.first);
  }

  /** Of the fallbacks. */
  get gpuBytes(): number {
    return this.loaded.reduce((sum, { machine }) => sum + machine.gpuBytes, 0);
  }

  fallbacks(): readonly Fallback[] {
    this.estimated ??= fallbacksFor(this.system, this.problem.options);
    return this.estimated;
  }

  async setUp(choice: PreconditionerCandidate, home: Placement, monitor: Monitor): Promise<Candidate | VcycleError> {
    const known = this.known.get(choice.id);
    if (known) return known;
    const holding = new Holding(this.head.workspace);
    this.holdings.push(holding);
    try {
      const job = { ...this.problem, fallback: { system: this.system, candidate: choice } };
      const setup = await setUpFor(job, this.selectedFor(home), { iterates: true }, holding, monitor);
      const candidate = this.candidate(setup, methodsFor(setup, this.problem.options), home);
      this.known.set(choice.id, candidate);
      return candidate;
    } catch (error) {
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  close(): void {
    for (const loaded of this.loaded.splice(0)) loaded.close();
    for (const holding of this.holdings.splice(0)) holding.release();
  }

  private selectedFor(placement: Placement): SelectedBackend {
    return placement === 'back end' ? this.selected : IN_F64;
  }

  private candidate(
    setup: Setup,
    [method, ...others]: readonly Method[],
    home: Placement,
    onBackEnd?: LoadedSolver,
  ): Candidate {
    const placed: Partial<Record<Placement, LoadedSolver>> = { 'back end': onBackEnd };
    const { restarted } = METHODS[method.name];
    return {
      id: setup.candidate.id,
      method,
      preconditioner: setup.plan,
      home,
      withOtherMethod: others.length > 0 ? this.candidate(setup, others, home) : undefined,
      mayCrawl: isF32(this.selected.backend.epsilon) && !restarted && levelsOf(setup.plan).levels.length > 0,
      run: async (log, placement, from, isTooSlow) => {
        placed[placement] ??= await this.load(setup, method, placement, log.monitor, placed['back end']);
        const { runner, selected } = placed[placement];
        const basis = restarted ? method.restart * setup.system.entries.rows : 0;
        const iterationWork = (entriesTouched([runner.step]) + basis) / gainOf(selected.backend);
        const ending = await refine(placed[placement], log, from, (left) => isTooSlow(left, iterationWork));
        return { ...ending, selected, iterationWork };
      },
    };
  }

  private async load(
    setup: Setup,
    method: Method,
    placement: Placement,
    monitor: Monitor,
    onBackEnd?: LoadedSolver,
  ): Promise<LoadedSolver> {
    const selected = this.selectedFor(placement);
    const purpose = placement === 'mixed' && onBackEnd ? aroundGpu(onBackEnd) : toIterate(() => method);
    const { workspace, isWhole } = this.head;
    const loaded = await (isWhole || setup !== this.head.setup
      ? LoadedSetup.load(setup, selected, purpose, workspace, monitor)
      : LoadedSetup.open({ ...this.problem, previous: setup }, selected, purpose, workspace, monitor));
    this.loaded.push(loaded);
    return loaded;
  }
}

const workingSystemOf = ({ plan, order, system }: Setup): WorkingSystem => ({
  A: matrixMap(plan.A),
  order,
  scale: system.scaling.uniform,
  rowWeights: system.rowWeights,
});

export const toIterate = (methodFor: (setup: Setup) => Method): Purpose<KrylovRunner> => ({
  iterates: true,
  runner: (setup, M, backend) => new KrylovRunner(workingSystemOf(setup), M, defined(methodFor(setup)), backend),
});

/** The same method on the host, around the preconditioner in the GPU memory that it has already. */
function aroundGpu({ setup, M, machine, runner: { method } }: LoadedSolver): Purpose<KrylovRunner> {
  const preconditioner = new PreconditionerRunner(setup, M);
  const branch = machine.branch(preconditioner.recordings);
  const call = external(setup.system.entries.rows, { apply: (d) => preconditioner.applyWorking(branch, d) });
  return {
    iterates: true,
    runner: (_setup, _M, backend) =>
      new KrylovRunner(workingSystemOf(setup), { apply: call }, defined(method), backend, true),
  };
}
