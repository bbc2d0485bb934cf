import type { BufferBinding } from '../backend/webgpu/bindings.js';
import { onWebGpu } from '../backend/webgpu/commands.js';
import { EncodedPreconditioner } from '../frame/encoded-preconditioner.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { copyFinite } from '../matrix/validate.js';
import { Monitor, type Watch } from '../monitor.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { LoadedSetup } from '../runtime/loaded-setup.js';
import { type PreconditionerRunner, TO_APPLY } from '../runtime/preconditioner-runner.js';
import type { Problem } from '../setup/job.js';
import { solveDirichletRows } from '../system/dirichlet.js';
import { project } from '../system/nullspace.js';
import { readWatch } from './common-options.js';
import { type Description, describe } from './description.js';
import { type Hierarchy, hierarchyAfresh, hierarchyOf } from './hierarchy.js';
import { backendFor, checkMatrix, problemOf, updatedEntries, workspaceFor } from './matrix.js';
import { type PreconditionerSettings, readPreconditionerSettings, readSolverOptions } from './options.js';
import { Resource } from './resource.js';

/**
 * A vector that is changed in place.
 *
 * @inline
 */
type Writable = Float64Array | Float32Array | number[];

/** An approximate inverse M⁻¹ of a matrix, for your own iteration. {@link createPreconditioner} makes one. */
export class Preconditioner extends Resource {
  private encoded?: EncodedPreconditioner;

  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private problem: Problem,
    private loaded: LoadedSetup<PreconditionerRunner>,
  ) {
    super();
  }

  /** The device that it runs on, for making the buffers of `encode`. Absent on the CPU. */
  get device(): GPUDevice | undefined {
    return this.loaded.selected.backend.device;
  }

  /** Call before iterating. It sets, in place, the unknowns of x that their own rows fix, such as Dirichlet values. */
  pre(x: Writable, b: ArrayLike<number>): void {
    this.assertAlive();
    copyFinite('x', x, this.A.rows);
    solveDirichletRows(this.loaded.setup.system, x, copyFinite('b', b, this.A.rows));
  }

  /** Applies the preconditioner to a residual d, and gives v = M⁻¹ d. */
  async apply(d: ArrayLike<number>): Promise<Float64Array<ArrayBuffer>> {
    const defect = copyFinite('d', d, this.A.rows);
    return this.enqueue(() => {
      const { loaded } = this;
      return loaded.use(() => loaded.runner.apply(loaded.machine, defect), this.monitor());
    });
  }

  /** Puts v = M⁻¹ d into your command encoder, on f32 buffers. It needs a preconditioner on WebGPU. */
  encode(encoder: GPUCommandEncoder, buffers: { d: BufferBinding; v: BufferBinding }): void {
    this.assertUsable();
    // The work may have moved to the CPU since the last call.
    onWebGpu(this.loaded.machine);
    this.encoded ??= new EncodedPreconditioner(this.loaded);
    this.encoded.encode(encoder, buffers);
  }

  /** Call after iterating. It takes from x, in place, what has drifted into a singular matrix's null space. */
  post(x: Writable): void {
    this.assertAlive();
    const settled = copyFinite('x', x, this.A.rows);
    const { nullspace } = this.loaded.setup.system;
    if (!nullspace) return;
    project(nullspace.right, settled);
    for (let i = 0; i < settled.length; i++) x[i] = settled[i];
  }

  /**
   * Gives the matrix new values, as an array in the order in which the matrix first got them, or as a matrix with the
   * same pattern.
   */
  async update(values: ArrayLike<number> | SparseMatrix, options?: Watch): Promise<void> {
    const problem = { ...this.problem, entries: updatedEntries(this.A, values) };
    const monitor = this.monitor(readWatch(options));
    return this.enqueue(async () => {
      const old = this.loaded;
      const next = await LoadedSetup.open(
        { ...problem, previous: old.setup },
        old.selected,
        TO_APPLY,
        old.workspace,
        monitor,
      );
      try {
        for (const call of next.setup.onUpdate) await call();
      } catch (error) {
        next.close();
        throw error;
      }
      this.problem = problem;
      this.loaded = next;
      this.encoded = undefined;
      old.close();
    });
  }

  /** Says which preconditioner and back end were chosen, and why. `String()` of the result is a report. */
  describe(): Description {
    return describe(this.loaded.setup, this.loaded.selected);
  }

  /** Copies out its levels, for inspection. */
  hierarchy(): Hierarchy {
    return this.isDestroyed ? hierarchyAfresh(this.problem) : hierarchyOf(this.loaded.setup);
  }

  /** @internal */
  protected release(): void {
    this.loaded.close();
  }

  /** @internal */
  protected assertSound(): void {
    this.loaded.assertSound();
  }
}

/**
 * Sets up a preconditioner on its own, for an iteration that you write. Call `destroy` on it when you are done.
 *
 * @param A - A square matrix.
 * @param preconditioner - A name such as `'amg'`, or `{ type, ...options }`. Default: `'auto'`.
 *
 * @example
 * ```js
 * import { createPreconditioner } from 'vcycle';
 * import { poisson2d } from 'vcycle/gallery';
 *
 * const { A, b } = poisson2d(8);
 * const M = await createPreconditioner(A, 'jacobi');
 * const v = await M.apply(b);
 * console.log(v[0]); // 0.25
 * M.destroy();
 * ```
 */
export async function createPreconditioner(
  A: SparseMatrix,
  preconditioner: 'auto' | PreconditionerChoice = 'auto',
  options?: PreconditionerSettings & Watch,
): Promise<Preconditioner> {
  const { signal, onProgress, ...checked } = {
    ...readSolverOptions({ preconditioner }),
    ...readPreconditionerSettings(options),
  };
  checkMatrix(A);
  const [selected, workspace] = await Promise.all([backendFor(A, checked, 'kept'), workspaceFor(A, checked)]);
  const problem = problemOf(A, checked);
  const loaded = await LoadedSetup.open(problem, selected, TO_APPLY, workspace, new Monitor({ signal, onProgress }));
  return new Preconditioner(A, problem, loaded);
}
