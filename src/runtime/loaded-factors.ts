import { VcycleError } from '../errors.js';
import { bindSolves, dependentRows, type Solves } from '../factorisation/decomposition.js';
import { areFinite } from '../matrix/validate.js';
import { norm } from '../matrix/vectors.js';
import type { Monitor } from '../monitor.js';
import { runFactorisation } from '../setup/background.js';
import type { Factorised, FactorJob } from '../setup/factor-job.js';
import { project } from '../system/nullspace.js';
import { withArrays } from '../wasm/argument.js';
import { copyOf, inArena, within } from '../wasm/scope.js';
import { Holding, type Workspace } from '../wasm/workspace.js';
import { counted, short } from '../words.js';
import { FactorCheck, TOLERANCE } from './factor-check.js';

/** A part of b this small beside the whole is the rounding of its assembly, which needs no projection. */
const ROUNDING = 2 ** -48;

/** The factors for one set of values, in an arena, with the vectors that their solves work in. */
export class LoadedFactors {
  readonly factorised: Factorised;
  /** Whether each solve looks at its residual. */
  readonly isChecked: boolean;
  private readonly check: FactorCheck;
  /** By the number of right-hand sides. */
  private readonly bound: Solves[] = [];
  private readonly sides: Float64Array[] = [];
  private readonly solutions: Float64Array[] = [];

  static async open(job: FactorJob, workspace: Workspace, monitor: Monitor): Promise<LoadedFactors> {
    const holding = new Holding(workspace);
    try {
      const factorised = await runFactorisation(job, holding, monitor);
      await monitor.pause();
      return new LoadedFactors(factorised, holding);
    } catch (error) {
      holding.release();
      throw error;
    }
  }

  private constructor(
    given: Factorised,
    readonly holding: Holding,
  ) {
    const decomposition = within(holding, () => withArrays(given.decomposition, (a) => inArena(a) ?? copyOf(a)));
    this.factorised = { ...given, decomposition };
    this.check = new FactorCheck(given.entries, this.solvesFor(1));
    const { method, nullPivots } = decomposition.factors;
    const mayTrust = method === 'cholesky' && nullPivots.length === 0 && !given.nullspace?.right.rows;
    this.isChecked = !(mayTrust && this.check.passesProbe());
  }

  /** Solves for `count` right-hand sides from `first` on. It writes an x only once that is known to be right. */
  solve(b: readonly ArrayLike<number>[], x: readonly Float64Array[], first: number, count: number): void {
    const { sides, solutions } = this;
    const { nullspace } = this.factorised;
    const solves = this.solvesFor(count);
    for (let k = 0; k < count; k++) {
      sides[k].set(b[first + k]);
      if (nullspace) this.balance(sides[k], solutions[k]);
    }
    solves(sides, solutions);
    for (let k = 0; k < count; k++) {
      const overflows = !areFinite(solutions[k]);
      if (overflows || (this.isChecked && !this.check.refine(sides[k], solutions[k])))
        throw this.failure(b.length > 1 ? `b[${first + k}]` : 'b', overflows);
      if (nullspace) project(nullspace.right, solutions[k]);
      x[first + k].set(solutions[k]);
    }
  }

  close(): void {
    this.holding.release();
  }

  private solvesFor(count: number): Solves {
    return this.bound[count] ?? this.bind(count);
  }

  private bind(count: number): Solves {
    const { entries, decomposition } = this.factorised;
    for (const vectors of [this.sides, this.solutions])
      while (vectors.length < count) vectors.push(new Float64Array(entries.rows));
    this.bound[count] = within(this.holding, () => bindSolves(decomposition, count));
    return this.bound[count];
  }

  /** Takes from b a part outside A's range that is within the tolerance, as `solve` does. */
  private balance(b: Float64Array, scratch: Float64Array): void {
    const { nullspace, dirichlet } = this.factorised;
    if (!nullspace) return;
    scratch.set(b);
    for (let k = 0; k < dirichlet.length; k++) scratch[dirichlet[k]] = 0;
    const share = project(nullspace.left, scratch) / norm(scratch);
    if (share > ROUNDING && share <= TOLERANCE) project(nullspace.left, b);
  }

  private failure(name: string, overflows: boolean): VcycleError {
    if (overflows)
      return new VcycleError(
        'invalid-vector',
        `The solution overflows f64: ${name} is too large for A. Scale one of them.`,
      );
    const { nullspace, decomposition } = this.factorised;
    const { residual } = this.check;
    const rows = dependentRows(decomposition);
    const evidence = nullspace?.left.rows
      ? `the columns of ${counted(nullspace.left.rows, 'connected part')} sum to zero, perhaps once weighted, so b must too`
      : rows.length > 0
        ? `row ${rows[0]} depends on the others`
        : 'corrections to x do not make the residual smaller';
    const left = Number.isFinite(residual) ? ` A relative residual of ${short(residual)} is left.` : '';
    return new VcycleError(
      'unsuitable-matrix',
      `There is no solution: the matrix is singular to f64 rounding (${evidence}), and ${name} lies outside its range.${left} Hold some unknowns with the option fixed, or make the sources in b cancel.`,
    );
  }
}
