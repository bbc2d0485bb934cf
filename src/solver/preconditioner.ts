import type { BufferBinding } from '../backend/webgpu/bindings.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { Application } from './application.js';
import { type Description, describe } from './description.js';
import { EncodedApplication } from './frame/encoded-application.js';
import { type Hierarchy, hierarchyOf } from './hierarchy.js';
import { project } from './nullspace.js';
import {
  type PreconditionerSettings,
  readPreconditionerSettings,
  readSolverOptions,
  readWatch,
  type SolverOptions,
  type Watch,
} from './options.js';
import { pauser } from './patience.js';
import { Resource } from './resource.js';
import { retreat, type SelectedBackend, selectBackend } from './select-backend.js';
import { runSetup } from './setup/background.js';
import type { Setup } from './setup/job.js';
import type { Prepared } from './setup/prepare.js';
import { jobFor, type Problem } from './stages.js';
import { checkMatrix, solvePinned, updatedEntries } from './system.js';

type Writable = Float64Array | Float32Array | number[];

interface State {
  readonly application: Application;
  encoded?: EncodedApplication;
  readonly setup: Setup;
  readonly selected: SelectedBackend;
}

/** An approximate inverse of a matrix, for use in the caller's own iteration. */
export class Preconditioner extends Resource {
  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: SolverOptions,
    private state: State,
  ) {
    super();
  }

  /** The device that it runs on, for making the buffers of `encode`. Absent on the CPU. */
  get device(): GPUDevice | undefined {
    return this.state.selected.backend.device;
  }

  /** Call before iterating. It sets, in place, the unknowns of x that their own rows fix, such as Dirichlet values. */
  pre(x: Writable, b: ArrayLike<number>): void {
    this.assertAlive();
    copyFinite('x', x, this.A.rows);
    solvePinned(this.prepared.system, x, copyFinite('b', b, this.A.rows));
  }

  /** v = M^-1 d, starting from v = 0. */
  async apply(d: ArrayLike<number>): Promise<Float64Array> {
    const defect = copyFinite('d', d, this.A.rows);
    return this.enqueue(() =>
      this.state.application.apply(defect).catch(async (error) => {
        const selected = retreat(this.state.selected, error);
        this.release();
        this.state = await load(this.state.setup, selected, {});
        return this.state.application.apply(defect);
      }),
    );
  }

  /** Encodes the same on f32 buffers. */
  encode(encoder: GPUCommandEncoder, buffers: { d: BufferBinding; v: BufferBinding }): void {
    this.assertAlive();
    this.state.encoded ??= new EncodedApplication(this.state.application);
    this.state.encoded.encode(encoder, buffers);
  }

  /** Call after iterating. It takes from x, in place, what has drifted into a singular matrix's null space. */
  post(x: Writable): void {
    this.assertAlive();
    const settled = copyFinite('x', x, this.A.rows);
    const { nullspace } = this.prepared.system;
    if (!nullspace) return;
    project(nullspace.right, settled);
    for (let i = 0; i < settled.length; i++) x[i] = settled[i];
  }

  /** Takes new values on the same pattern: in the order in which they were first given, or as a matrix. */
  async update(values: ArrayLike<number> | SparseMatrix, options?: Watch): Promise<void> {
    const problem = { entries: updatedEntries(this.A, values), blockSize: this.A.blockSize, options: this.options };
    const watch = readWatch(options);
    return this.enqueue(async () => {
      const next = await open(problem, this.state.selected, watch, this.state.setup);
      this.release();
      this.state = next;
      for (const call of this.prepared.afterwards) await call();
    });
  }

  describe(): Description {
    const { selected, setup } = this.state;
    return describe(selected.backend, setup, { backend: selected.reason, preconditioner: setup.rung.reason });
  }

  /** A copy of its levels, to look at. */
  hierarchy(): Hierarchy {
    return hierarchyOf(this.prepared);
  }

  /** @internal */
  protected release(): void {
    this.state.application.machine.destroy();
  }

  private get prepared(): Prepared {
    return this.state.application.prepared;
  }
}

async function open(problem: Problem, selected: SelectedBackend, watch: Watch, last?: Setup): Promise<State> {
  const previous = last && { prepared: last.prepared, rung: last.rung };
  const setup = await runSetup({ ...jobFor(problem, selected.backend, false), previous }, watch);
  return load(setup, selected, watch).catch((error) => load(setup, retreat(selected, error), watch));
}

async function load(setup: Setup, selected: SelectedBackend, { signal }: Watch): Promise<State> {
  const application = await Application.load(setup.prepared, selected.backend, {
    packed: setup.packed,
    pause: pauser(signal),
  });
  return { application, setup, selected };
}

export async function createPreconditioner(
  A: SparseMatrix,
  preconditioner: 'auto' | PreconditionerChoice = 'auto',
  options?: PreconditionerSettings & Watch,
): Promise<Preconditioner> {
  const { signal, onProgress, ...checked } = {
    ...readSolverOptions({ preconditioner }),
    ...readPreconditionerSettings(options),
  };
  const selected = await selectBackend(checked, checkMatrix(A));
  const problem = { entries: A.entries, blockSize: A.blockSize, options: checked };
  return new Preconditioner(A, checked, await open(problem, selected, { signal, onProgress }));
}
