import type { Backend, Loading, Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { isTooLarge } from '../errors.js';
import type { Monitor } from '../monitor.js';
import { build } from '../preconditioners/table.js';
import { runSetup } from '../setup/background.js';
import type { SetupJob } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';
import { afterFault, reconsider, type SelectedBackend } from '../strategy/backend.js';
import type { NumberArray } from '../wasm/argument.js';
import { copiedOut } from '../wasm/scope.js';
import { Holding, type Workspace } from '../wasm/workspace.js';
import { roundableIn, withRoughProducts } from './rounding.js';
import { Shedding } from './shedding.js';

/** Launches around a preconditioner, and the host's side of running them. */
export interface Runner {
  readonly recordings: readonly Recording[];
  /** Runs once after loading, so that the first real run does not wait for a driver. */
  warmUp?(machine: Machine): Promise<unknown>;
}

/** What a set-up is loaded for: a Krylov method, or the preconditioner on its own. */
export interface Purpose<R extends Runner> {
  /** Whether the runner multiplies by A. */
  readonly iterates: boolean;
  /** Whether part of the preconditioner may be rounded: to f32 on the CPU, and to 16 bits on WebGPU. */
  readonly mayRound?: boolean;
  /** Whether values that the CPU has packed may be freed. */
  readonly mayShed?: boolean;
  runner(setup: Setup, M: Inverse, backend: Backend): R;
}

export interface SetupTimes {
  readonly setupMs: number;
  readonly hostSetupMs: number;
}

interface Placed<R> {
  readonly selected: SelectedBackend;
  readonly M: Inverse;
  readonly runner: R;
  readonly machine: Machine;
}

/** Runs a set-up job for a back end. `holding` gets its arrays. */
export function setUpFor(
  job: SetupJob,
  { backend: { bindingLimit }, mayLeave }: SelectedBackend,
  { iterates }: Pick<Purpose<Runner>, 'iterates'>,
  holding: Holding,
  monitor: Monitor,
): Promise<Setup> {
  return runSetup(
    { ...job, packing: bindingLimit ? { bindingLimit, iterates, mayLeave } : undefined },
    holding,
    monitor,
  );
}

/** A set-up on a back end, for solvers and preconditioners alike. New values make a new one. */
export class LoadedSetup<R extends Runner> {
  times: SetupTimes = { setupMs: 0, hostSetupMs: 0 };

  /** Sets up and loads. */
  static async open<R extends Runner>(
    job: SetupJob,
    selected: SelectedBackend,
    purpose: Purpose<R>,
    workspace: Workspace,
    monitor: Monitor,
  ): Promise<LoadedSetup<R>> {
    const { crowdedArena } = workspace;
    if (crowdedArena) {
      const previous = copiedOut(job.previous, crowdedArena);
      return LoadedSetup.open({ ...job, previous }, selected, purpose, workspace.another(), monitor);
    }
    const began = performance.now();
    // The previous set-up may be closed while this one is still being made from it.
    const holding = new Holding(workspace).keep(job.previous);
    let shedding: Shedding | undefined;
    try {
      const setup = await setUpFor(job, selected, purpose, holding, monitor);
      const hostSetupMs = performance.now() - began;
      shedding = purpose.mayShed ? Shedding.of(setup, job, holding) : undefined;
      const loaded = await LoadedSetup.load(setup, selected, purpose, workspace, monitor, shedding);
      loaded.times = { setupMs: performance.now() - began, hostSetupMs: hostSetupMs + (loaded.machine.packingMs ?? 0) };
      return loaded;
    } catch (error) {
      if (!(shedding?.hasBegun && isTooLarge(error))) throw error;
      // The machine did not fit beside its set-up, and only a whole one can be loaded in another arena.
      holding.keepOnly(job.previous);
      return await LoadedSetup.open(job, selected, { ...purpose, mayShed: false }, workspace, monitor);
    } finally {
      holding.release();
    }
  }

  /** A GPU of our own choosing is left for the CPU if it would be slower, or if it fails. */
  static async load<R extends Runner>(
    setup: Setup,
    selected: SelectedBackend,
    purpose: Purpose<R>,
    workspace: Workspace,
    monitor: Monitor,
    shedding?: Shedding,
  ): Promise<LoadedSetup<R>> {
    const holding = new Holding(workspace).keep(setup);
    const onPacked = shedding && ((array: NumberArray) => shedding.shed(array, holding));
    try {
      const placed = await place(setup, selected, purpose, workspace, monitor, onPacked).catch((error) =>
        place(setup, afterFault(selected, error), purpose, workspace, monitor),
      );
      return new LoadedSetup(setup, !shedding?.hasBegun, holding, purpose, placed);
    } catch (error) {
      holding.release();
      throw error;
    }
  }

  private constructor(
    readonly setup: Setup,
    /** If not, the arrays that `Shedding` names have been freed, and must not be read. */
    readonly isWhole: boolean,
    private readonly holding: Holding,
    private readonly purpose: Purpose<R>,
    private placed: Placed<R>,
  ) {}

  get workspace(): Workspace {
    return this.holding.workspace;
  }

  get selected(): SelectedBackend {
    return this.placed.selected;
  }

  get M(): Inverse {
    return this.placed.M;
  }

  get runner(): R {
    return this.placed.runner;
  }

  get machine(): Machine {
    return this.placed.machine;
  }

  /** Loads more on its machine, which counts as set-up time. */
  async extend<T>(load: () => Promise<T>): Promise<T> {
    const began = performance.now();
    const loaded = await load();
    this.times = { ...this.times, setupMs: this.times.setupMs + performance.now() - began };
    return loaded;
  }

  /** Runs `work`. After a fault of a GPU of our own choosing, it moves to the CPU for good and runs it again. */
  async use<T>(work: () => Promise<T>, monitor: Monitor): Promise<T> {
    // `destroy` may come at any await, and the work must not go on in memory that another solver has been given.
    const holding = new Holding(this.workspace).keep(this.setup);
    try {
      this.workspace.wakeThreads();
      return await work();
    } catch (error) {
      const placed = await place(this.setup, afterFault(this.selected, error), this.purpose, this.workspace, monitor);
      this.machine.destroy();
      this.placed = placed;
      return await work();
    } finally {
      holding.release();
    }
  }

  /** Throws the fault of its device, unless the CPU can take over. A fault never clears. */
  assertSound(): void {
    if (!this.selected.mayLeave) this.machine.assertUsable();
  }

  close(): void {
    this.machine.destroy();
    this.holding.release();
  }
}

async function place<R extends Runner>(
  setup: Setup,
  selected: SelectedBackend,
  purpose: Purpose<R>,
  workspace: Workspace,
  monitor: Monitor,
  onPacked?: Loading['onPacked'],
): Promise<Placed<R>> {
  const { backend } = selected;
  if (backend.tested) await monitor.pause(backend.tested);
  const exact = build(setup.plan);
  const M = purpose.mayRound ? withRoughProducts(exact, setup) : exact;
  const runner = purpose.runner(setup, M, backend);
  const better = reconsider(selected, setup.plan, runner.recordings);
  if (better !== selected) return place(setup, better, purpose, workspace, monitor, onPacked);
  try {
    const mayRound = purpose.mayRound ? roundableIn(setup) : undefined;
    const loading = { workspace, mayRound, onPacked, packed: setup.packed, pause: monitor.pause };
    const machine = await backend.load(runner.recordings, loading);
    await monitor.pause(runner.warmUp?.(machine)).catch((error) => {
      machine.destroy();
      throw error;
    });
    return { selected, M, runner, machine };
  } finally {
    setup.packed?.clear();
  }
}
