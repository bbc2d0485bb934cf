import type { Csr } from '../matrix/csr.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { Application } from './application.js';
import { type Description, describe } from './description.js';
import { type Hierarchy, hierarchyOf } from './hierarchy.js';
import { project } from './nullspace.js';
import {
  type PreconditionerSettings,
  readPreconditionerSettings,
  readSolverOptions,
  type SolverOptions,
} from './options.js';
import { choosePreconditioner } from './policy.js';
import { Resource } from './resource.js';
import { type SelectedBackend, selectBackend } from './select-backend.js';
import { checkMatrix, type Prepared, prepare, solvePinned, systemOf, updatedEntries } from './system.js';

type Writable = Float64Array | Float32Array | number[];

interface State {
  readonly application: Application;
  readonly reason: string;
}

/** An approximate inverse of a matrix, for use in the caller's own iteration. */
export class Preconditioner extends Resource {
  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: SolverOptions,
    private readonly selected: SelectedBackend,
    private state: State,
  ) {
    super();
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
    return this.enqueue(() => this.state.application.apply(defect));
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
  async update(values: ArrayLike<number> | SparseMatrix): Promise<void> {
    const entries = updatedEntries(this.A, values);
    return this.enqueue(async () => {
      const next = await load(entries, this.A.blockSize, this.options, this.selected, this.prepared);
      this.release();
      this.state = next;
      for (const call of this.prepared.afterwards) await call();
    });
  }

  describe(): Description {
    return describe(this.selected.backend, this.prepared, {
      backend: this.selected.reason,
      preconditioner: this.state.reason,
    });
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

async function load(
  entries: Csr,
  blockSize: number,
  options: SolverOptions,
  { backend }: SelectedBackend,
  previous?: Prepared,
): Promise<State> {
  const system = systemOf(entries, blockSize, 'auto');
  const { value, reason } = choosePreconditioner(system, options);
  return { application: await Application.load(prepare(system, value, options, previous), backend), reason };
}

export async function createPreconditioner(
  A: SparseMatrix,
  preconditioner: 'auto' | PreconditionerChoice = 'auto',
  options?: PreconditionerSettings,
): Promise<Preconditioner> {
  const checked = { ...readSolverOptions({ preconditioner }), ...readPreconditionerSettings(options) };
  const selected = await selectBackend(checked, checkMatrix(A));
  return new Preconditioner(A, checked, selected, await load(A.entries, A.blockSize, checked, selected));
}
