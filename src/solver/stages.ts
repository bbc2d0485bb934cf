import type { Backend, Machine } from '../backend/backend.js';
import { cpuBackend } from '../backend/cpu/backend.js';
import { external } from '../backend/external.js';
import type { VcycleError } from '../errors.js';
import type { Method } from '../krylov/methods.js';
import type { Csr } from '../matrix/csr.js';
import { Application } from './application.js';
import { Engine } from './engine.js';
import type { SolverOptions, Watch } from './options.js';
import { pauser } from './patience.js';
import { type Choice, methodsFor } from './policy.js';
import { runSetup } from './setup/background.js';
import { isRefusal, type Setup, type SetupJob } from './setup/job.js';

/** Where the work is done: all on the back end, the method in f64 around the GPU's preconditioner, or all in f64. */
export type Placement = 'back end' | 'mixed' | 'host';

/** A preconditioner from the ladder, with a method. */
export interface Stage {
  readonly setup: Setup;
  readonly method: Choice<Method>;
  /** The methods left to try with this preconditioner. */
  readonly others: readonly Choice<Method>[];
}

export interface Problem {
  readonly entries: Csr;
  readonly blockSize: number;
  readonly options: SolverOptions;
}

export function jobFor({ entries, blockSize, options }: Problem, { bindingLimit }: Backend, iterates = true): SetupJob {
  const { device: _, ...plain } = options;
  return {
    entries,
    blockSize,
    options: plain,
    from: 0,
    packing: bindingLimit ? { bindingLimit, iterates } : undefined,
  };
}

/** The ladder for one set of values. Stages and engines are made when a solve first needs them, and then kept. */
export class Stages {
  readonly first: Stage;
  private readonly successors = new Map<Stage, Stage | VcycleError | undefined>();
  private readonly engines = new Map<Stage, Partial<Record<Placement, Engine>>>();
  private readonly machines: Machine[] = [];

  constructor(
    private readonly problem: Problem,
    readonly backend: Backend,
    setup: Setup,
  ) {
    this.first = this.stageOf(setup);
  }

  get gpuBytes(): number {
    return this.machines.reduce((sum, machine) => sum + machine.gpuBytes, 0);
  }

  /** A stronger preconditioner, or failing that another method. An error says why the stronger ones were refused. */
  async after(stage: Stage, watch: Watch): Promise<Stage | VcycleError | undefined> {
    if (!this.successors.has(stage)) this.successors.set(stage, await this.climbFrom(stage, watch));
    return this.successors.get(stage);
  }

  async engine(stage: Stage, placement: Placement, watch: Watch): Promise<Engine> {
    const known = this.engines.get(stage) ?? {};
    this.engines.set(stage, known);
    if (!known[placement]) {
      known[placement] = await this.load(stage, placement, watch);
      this.machines.push(known[placement].machine);
    }
    return known[placement];
  }

  close(): void {
    for (const machine of this.machines.splice(0)) machine.destroy();
  }

  private stageOf(setup: Setup): Stage {
    const [method, ...others] = methodsFor(setup.prepared.system, setup.prepared.plan, this.problem.options);
    return { setup, method, others };
  }

  private async climbFrom({ setup, others }: Stage, watch: Watch): Promise<Stage | VcycleError | undefined> {
    const sideways = others.length > 0 ? { setup, method: others[0], others: others.slice(1) } : undefined;
    if (setup.rung.isLast) return sideways;
    try {
      return this.stageOf(await runSetup({ ...jobFor(this.problem, this.backend), from: setup.rung.index + 1 }, watch));
    } catch (error) {
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  private async load(stage: Stage, placement: Placement, watch: Watch): Promise<Engine> {
    const { prepared, packed } = stage.setup;
    const method = stage.method.value;
    if (placement === 'back end')
      return Engine.load(prepared, method, this.backend, { packed, pause: pauser(watch.signal) });
    if (placement === 'host') return Engine.load(prepared, method, cpuBackend);
    const application = Application.beside(await this.engine(stage, 'back end', watch));
    const call = external(prepared.system.entries.rows, { apply: (d) => application.applyWorking(d) });
    return Engine.load(prepared, method, cpuBackend, {}, { apply: (ops, b, x) => call(ops, b, x) });
  }
}
