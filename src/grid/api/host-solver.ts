// `solve` for a grid. It has machines of its own, loaded from the host's values, so no frame can come in its way.

import type { SolveResult } from '../../api/result.js';
import type { Request } from '../../api/run-solve.js';
import { openWebGpuBackend } from '../../backend/webgpu/open.js';
import type { Monitor } from '../../monitor.js';
import { refine } from '../../runtime/refinement.js';
import { afterFault, type BackendOptions, onCpu, type SelectedBackend, selectBackend } from '../../strategy/backend.js';
import { type Ending, SolveLog } from '../../strategy/solve-log.js';
import { atFloor, ConvergenceTest, type Equations, type ResidualCheck } from '../../system/convergence-test.js';
import type { ThreadOptions, Workspace } from '../../wasm/workspace.js';
import { gridWorkspace } from '../cpu/workspace.js';
import { GridEquations } from '../equations.js';
import type { HostField } from '../lines.js';
import { valueAt } from '../lines.js';
import { type Shape, volumeOf } from '../stencil.js';
import type { Placement } from './description.js';
import { GridRunner } from './grid-runner.js';
import { explainGridSolve } from './messages.js';
import { METHOD, PRECONDITIONER } from './method.js';
import { coefficientsIn } from './operands.js';
import { Cell, type Named } from './sources.js';

const IN_F64 = onCpu('f32 was not enough');

/** Whether the same method might get further in f64. */
const hasFailed = ({ status, check }: Ending): boolean =>
  status === 'breakdown' || status === 'diverged' || (status === 'stagnated' && !atFloor(check));

export class HostSolver {
  private readonly runners = new Map<SelectedBackend, GridRunner>();
  private latest?: { readonly values: Named<HostField>; readonly equations: Equations };
  /** Absent until the CPU is needed, and with it the CPU's kernels. */
  private workspace?: Workspace;
  private setupMs = 0;

  static async open(shape: Shape, options: BackendOptions & ThreadOptions): Promise<HostSolver> {
    const rows = volumeOf(shape.size);
    const nnz = rows * (2 * shape.dimension + 1);
    const selected = await selectBackend(options, { nnz }, 'kept', (device) => openWebGpuBackend(device, rows));
    return new HostSolver(shape, selected, options);
  }

  private constructor(
    private readonly shape: Shape,
    private selected: SelectedBackend,
    private readonly options: ThreadOptions,
  ) {}

  get placement(): Placement {
    const { backend, reason } = this.selected;
    return { device: backend.device, adapter: backend.adapter, reason };
  }

  get notes(): readonly string[] {
    return this.selected.backend.notes;
  }

  get hasLeftGpu(): boolean {
    return this.selected.afterFault === true;
  }

  get mayDoWithoutGpu(): boolean {
    return this.selected.mayLeave === true || this.hasLeftGpu;
  }

  /** Leaves the first solve nothing to load. */
  async prepare(values: Named<HostField>, monitor: Monitor): Promise<void> {
    await this.onBackEnd(() => this.runnerFor(this.selected, values, monitor));
  }

  async solve(values: Named<HostField>, request: Request, monitor: Monitor): Promise<SolveResult> {
    monitor.throwIfAborted();
    const began = performance.now();
    const { b, x0, maxIterations } = request;
    const cells = values.get('cells') as HostField;
    if (cells !== Cell.Free) for (let i = 0; i < b.length; i++) if (valueAt(cells, i) === Cell.Solid) b[i] = 0;
    if (this.latest?.values !== values)
      this.latest = { values, equations: new GridEquations(this.shape, coefficientsIn(values, this.shape)) };
    const test = new ConvergenceTest(this.latest.equations, b, request);
    const start = test.begin(x0);
    const log = new SolveLog(test, start, maxIterations, monitor);
    const run = async (selected: SelectedBackend, from: ResidualCheck): Promise<Ending> =>
      refine(await this.runnerFor(selected, values, monitor), log, from);

    let ending = await this.onBackEnd(() => run(this.selected, start));
    const goesOn = this.selected.backend.name === 'webgpu' && hasFailed(ending) && log.iterationsLeft > 0;
    if (goesOn) {
      log.fallbacks.push(`The GPU ended as '${ending.status}' in f32, so the solve went on in f64 on the CPU.`);
      ending = await run(IN_F64, ending.check);
    }
    const { status, check } = ending;
    const summary = { status, iterations: log.iterations, residual: test.relative(check.residual) };
    return {
      x: check.x as Float64Array<ArrayBuffer>,
      converged: status === 'converged',
      message: explainGridSolve(summary),
      ...summary,
      history: [start.residual, ...log.norms].map(test.relative),
      stats: {
        ...this.stats(log.fallbacks),
        ...log.meter,
        ...(goesOn && { backend: 'cpu' }),
        solveMs: performance.now() - began,
      },
    };
  }

  /** The result where a value from the GPU is not allowed. */
  refuse({ b, x0 = new Float64Array(b.length) }: Request, flaw: string): SolveResult {
    const message = `${flaw} x was left as it was.`;
    const stats = this.stats([]);
    return {
      x: x0.slice(),
      converged: false,
      status: 'breakdown',
      message,
      iterations: 0,
      residual: Number.NaN,
      history: [Number.NaN],
      stats,
    };
  }

  /** Throws the fault of its device, unless the CPU can take over. */
  assertSound(): void {
    if (!this.selected.mayLeave) this.runners.get(this.selected)?.machine.assertUsable();
  }

  close(): void {
    for (const { machine } of this.runners.values()) machine.destroy();
    this.runners.clear();
  }

  private stats(fallbacks: string[]): SolveResult['stats'] {
    const { selected, setupMs } = this;
    return {
      backend: selected.backend.name,
      method: METHOD.name,
      preconditioner: PRECONDITIONER,
      fallbacks: selected.afterFault ? [selected.reason, ...fallbacks] : fallbacks,
      setupMs,
      hostSetupMs: selected.backend.name === 'cpu' ? setupMs : 0,
      solveMs: 0,
      dispatches: 0,
      readbacks: 0,
      bytesMoved: 0,
      gpuBytes: this.runners.get(selected)?.machine.gpuBytes ?? 0,
    };
  }

  /** Runs `work`. After a fault of a GPU of our own choosing, it moves to the CPU for good and runs it again. */
  private async onBackEnd<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      this.selected = afterFault(this.selected, error);
      this.close();
      return work();
    }
  }

  private async runnerFor(selected: SelectedBackend, values: Named<HostField>, monitor: Monitor): Promise<GridRunner> {
    let runner = this.runners.get(selected);
    if (runner?.values !== values) {
      const began = performance.now();
      if (!runner?.canTake(values)) {
        runner?.machine.destroy();
        this.runners.delete(selected);
        if (selected.backend.name === 'cpu')
          this.workspace ??= await gridWorkspace(this.options, volumeOf(this.shape.size));
        runner = await GridRunner.load(this.shape, values, selected.backend, this.workspace, monitor);
        this.runners.set(selected, runner);
      }
      await runner.take(values);
      this.setupMs = performance.now() - began;
    }
    this.workspace?.wakeThreads();
    return runner;
  }
}
