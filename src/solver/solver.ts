import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import type { Description } from './description.js';
import { type Hierarchy, hierarchyOf } from './hierarchy.js';
import {
  DEFAULT_TOLERANCES,
  readAllOptions,
  readSolveOptions,
  readSolverOptions,
  type SolveOptions,
  type SolverOptions,
} from './options.js';
import { Resource } from './resource.js';
import type { SolveResult } from './result.js';
import { type SelectedBackend, selectBackend } from './select-backend.js';
import { Session } from './session.js';
import { checkMatrix, updatedEntries } from './system.js';

/** A matrix that is set up and ready for any number of right-hand sides. */
export class Solver extends Resource {
  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: SolverOptions,
    private readonly selected: SelectedBackend,
    private session: Session,
  ) {
    super();
  }

  /** Solves A x = b. Tolerances given here override the solver's own for this solve. */
  async solve(b: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult> {
    const { x0, ...settings } = { ...DEFAULT_TOLERANCES, ...this.options, ...readSolveOptions(options) };
    const request = { ...settings, b: copyFinite('b', b, this.A.rows), x0: x0 && copyFinite('x0', x0, this.A.rows) };
    return this.enqueue(() => this.session.solve(request));
  }

  /** Takes new values on the same pattern: in the order in which they were first given, or as a matrix. */
  async update(values: ArrayLike<number> | SparseMatrix): Promise<void> {
    const entries = updatedEntries(this.A, values);
    return this.enqueue(async () => {
      const next = await Session.open(entries, this.A.blockSize, this.options, this.selected, this.session);
      this.session.close();
      this.session = next;
      for (const call of next.engine.prepared.afterwards) await call();
    });
  }

  describe(): Description {
    return this.session.describe();
  }

  /** A copy of the preconditioner's levels, to look at. */
  hierarchy(): Hierarchy {
    return hierarchyOf(this.session.engine.prepared);
  }

  /** @internal */
  protected release(): void {
    this.session.close();
  }
}

export async function createSolver(A: SparseMatrix, options?: SolverOptions): Promise<Solver> {
  const checked = readSolverOptions(options);
  const selected = await selectBackend(checked, checkMatrix(A));
  return new Solver(A, checked, selected, await Session.open(A.entries, A.blockSize, checked, selected));
}

/** Sets up, solves A x = b once, and frees everything. */
export async function solve(
  A: SparseMatrix,
  b: ArrayLike<number>,
  options?: SolverOptions & SolveOptions,
): Promise<SolveResult> {
  const { x0, signal, onProgress, ...rest } = readAllOptions(options);
  const { rows } = checkMatrix(A);
  // The vectors are checked, and safe from later changes, before the set-up takes its time.
  const [rhs, guess] = [copyFinite('b', b, rows), x0 && copyFinite('x0', x0, rows)];
  const solver = await createSolver(A, rest);
  try {
    return await solver.solve(rhs, { x0: guess, signal, onProgress });
  } finally {
    solver.destroy();
  }
}
