import { VcycleError } from '../errors.js';
import { SIDES_AT_ONCE } from '../factorisation/decomposition.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkVector, checkVectors } from '../matrix/validate.js';
import { Monitor, type Watch } from '../monitor.js';
import { LoadedFactors } from '../runtime/loaded-factors.js';
import { copiedOut } from '../wasm/scope.js';
import { readWatch } from './common-options.js';
import { checkMatrix, problemOf, updatedEntries, workspaceFor } from './matrix.js';
import { type FactorizeOptions, readFactorizeOptions } from './options.js';
import { Resource } from './resource.js';

/** What a factorisation is and what it cost. It survives JSON. */
export interface FactorizationDescription {
  /** The factorisation that the matrix allowed. */
  method: 'cholesky' | 'ldlt' | 'lu';
  /** The matrix's number of rows. */
  rows: number;
  /** The numbers that the factors hold, at 8 bytes each. */
  entries: number;
  /** The additions and multiplications of the elimination, as the analysis counted them. */
  flops: number;
  /** By how much A was found to fall short of full rank. */
  nullity: number;
  /** Whether each solve checks its residual, and refines x if need be. Cholesky factors of a nonsingular A do not. */
  checksResiduals: boolean;
}

/**
 * A matrix's factors, which solve for any number of right-hand sides, in f64 on the CPU. {@link factorize} makes them.
 */
export class Factorization extends Resource {
  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: FactorizeOptions,
    private loaded: LoadedFactors,
  ) {
    super();
  }

  /** Solves A x = b. Given `out`, which may be b itself, it writes x there and allocates no memory for it. */
  solve<Memory extends ArrayBufferLike = ArrayBuffer>(
    b: ArrayLike<number>,
    out?: Float64Array<Memory>,
  ): Float64Array<Memory> {
    this.assertAlive();
    checkVector('b', b, this.A.rows);
    const x = this.outputFor('out', out);
    this.loaded.solve([b], [x], 0, 1);
    return x;
  }

  /** Solves for each right-hand side, which is quicker than one by one. Given `out`, it writes the solutions there. */
  solveMany<Memory extends ArrayBufferLike = ArrayBuffer>(
    b: readonly ArrayLike<number>[],
    out?: readonly Float64Array<Memory>[],
  ): Float64Array<Memory>[] {
    this.assertAlive();
    for (const [k, side] of checkVectors('b', b).entries()) checkVector(`b[${k}]`, side, this.A.rows);
    if (out !== undefined) checkVectors('out', out, b.length);
    const x = b.map((_, k) => this.outputFor(`out[${k}]`, out?.[k]));
    const sides = out ? safeFrom(x, b) : b;
    for (let first = 0; first < b.length; first += SIDES_AT_ONCE)
      this.loaded.solve(sides, x, first, Math.min(SIDES_AT_ONCE, b.length - first));
    return x;
  }

  /**
   * Factorises new values, given as an array in the order in which the matrix first got them, or as a matrix with the
   * same pattern. The old factors serve until it resolves, and stay if it is refused.
   */
  async update(values: ArrayLike<number> | SparseMatrix, options?: Watch): Promise<void> {
    const entries = updatedEntries(this.A, values);
    const monitor = this.monitor(readWatch(options));
    return this.enqueue(async () => {
      const { factorised, holding } = this.loaded;
      // In an arena of their own, the new factors have as much room as the first had.
      const previous = copiedOut(factorised.analysis, holding.arena);
      const job = { ...problemOf(this.A, this.options), entries, previous };
      const next = await LoadedFactors.open(job, holding.workspace.another(), monitor);
      this.loaded.close();
      this.loaded = next;
    });
  }

  /** Says which factorisation was chosen, and how large it is. */
  describe(): FactorizationDescription {
    const { factorised, isChecked } = this.loaded;
    const { method, entries, nullPivots } = factorised.decomposition.factors;
    return {
      method,
      rows: this.A.rows,
      entries,
      flops: factorised.analysis.plan.flops,
      nullity: factorised.regularised + nullPivots.length,
      checksResiduals: isChecked,
    };
  }

  /** @internal */
  protected release(): void {
    this.loaded.close();
  }

  /** @internal The host has no faults that stick. */
  protected assertSound(): void {}

  private outputFor<Memory extends ArrayBufferLike>(name: string, out?: Float64Array<Memory>): Float64Array<Memory> {
    const { rows } = this.A;
    if (out === undefined) return new Float64Array(rows) as Float64Array<Memory>;
    if (!(out instanceof Float64Array)) throw new VcycleError('invalid-vector', `${name} must be a Float64Array.`);
    if (out.length !== rows)
      throw new VcycleError('invalid-vector', `${name} has length ${out.length}, but length ${rows} is needed.`);
    return out;
  }
}

/** The right-hand sides, with a copy of each that lies among the solutions that are written before it is read. */
function safeFrom(x: readonly Float64Array[], b: readonly ArrayLike<number>[]): ArrayLike<number>[] {
  const written = new Map<ArrayBufferLike, { start: number; end: number }>();
  const isWritten = ({ buffer, byteOffset, byteLength }: ArrayBufferView): boolean => {
    const span = written.get(buffer);
    return span !== undefined && byteOffset < span.end && span.start < byteOffset + byteLength;
  };
  return b.map((side, k) => {
    const safe = ArrayBuffer.isView(side) && isWritten(side) ? Float64Array.from(side) : side;
    const { buffer, byteOffset, byteLength } = x[k];
    const { start = byteOffset, end = 0 } = written.get(buffer) ?? {};
    written.set(buffer, { start: Math.min(start, byteOffset), end: Math.max(end, byteOffset + byteLength) });
    return safe;
  });
}

/**
 * Factorises A by Cholesky, LDLᵀ or LU, whichever it allows. Each solve is then direct and synchronous, in f64 on the
 * CPU. It suits many right-hand sides on a 2D or surface mesh; the factors of a large 3D problem may not fit in memory.
 * Call `destroy` on the result when you are done.
 *
 * @param A - A square matrix.
 * @throws A {@link VcycleError} for bad input, or with the code `'too-large'` if the factors do not fit.
 *
 * @example
 * ```js
 * import { factorize } from 'vcycle';
 * import { poisson2d } from 'vcycle/gallery';
 *
 * const { A, b } = poisson2d(32);
 * const factors = await factorize(A);
 * const x = factors.solve(b);
 * for (let step = 0; step < 10; step++) factors.solve(x, x); // in place
 * console.log(factors.describe().method); // cholesky
 * factors.destroy();
 * ```
 */
export async function factorize(A: SparseMatrix, options?: FactorizeOptions & Watch): Promise<Factorization> {
  const { signal, onProgress, ...checked } = readFactorizeOptions(options);
  const workspace = await workspaceFor(checkMatrix(A), checked);
  const loaded = await LoadedFactors.open(problemOf(A, checked), workspace, new Monitor({ signal, onProgress }));
  return new Factorization(A, checked, loaded);
}
