import type { BufferBinding } from '../backend/webgpu/bindings.js';
import { VcycleError, type VcycleErrorCode } from '../errors.js';
import { AdaptiveLimit, ENCODED_ITERATIONS } from '../frame/adaptive-limit.js';
import { FrameLoop } from '../frame/frame-loop.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkVectors, copyFinite } from '../matrix/validate.js';
import { Monitor, type Watch } from '../monitor.js';
import { LatestValues, type Values } from '../runtime/latest-values.js';
import { LoadedChain } from '../runtime/loaded-chain.js';
import { methodsFor } from '../strategy/candidates.js';
import type { Tolerances } from '../system/convergence-test.js';
import { DEFAULT_TOLERANCES, readSolveOptions, readWatch, type SolveOptions } from './common-options.js';
import { type Description, describe } from './description.js';
import { type Hierarchy, hierarchyAfresh, hierarchyOf } from './hierarchy.js';
import { backendFor, checkMatrix, problemOf, updatedEntries, workspaceFor } from './matrix.js';
import { AFTER_A_FRAME, explainFrame, notesOnFavourite } from './messages.js';
import {
  type EncodeOptions,
  readEncodeOptions,
  readSolveManyOptions,
  readSolverOptions,
  type SolveManyOptions,
  type SolverOptions,
} from './options.js';
import { Resource } from './resource.js';
import type { EncodeStatus, SolveResult } from './result.js';
import { type Request, runSolves } from './run-solve.js';

/**
 * A matrix that is set up and ready for any number of right-hand sides. {@link createSolver} makes one.
 *
 * Calls may overlap, and take effect in the order in which they were made.
 */
export class Solver extends Resource {
  // `values` and `chain` change only in queued tasks, and so in the order of the calls.
  private readonly values: LatestValues;
  private readonly adaptiveLimit: AdaptiveLimit;
  private rebuilding: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(
    private readonly A: SparseMatrix,
    private readonly options: SolverOptions,
    private chain: LoadedChain,
    private readonly frames: FrameLoop,
  ) {
    super();
    this.values = new LatestValues(A.entries);
    this.adaptiveLimit = new AdaptiveLimit(options.maxIterations);
  }

  /** The device that it runs on, for making the buffers of `encode`. Absent on the CPU. */
  get device(): GPUDevice | undefined {
    return this.chain.first.selected.backend.device;
  }

  /** Solves A x = b, and checks the residual in f64. Tolerances given here override the solver's own for this solve. */
  async solve(b: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult> {
    const { x0, signal, onProgress, ...given } = readSolveOptions(options);
    const vectors = { b: copyFinite('b', b, this.A.rows), x0: x0 && copyFinite('x0', x0, this.A.rows) };
    const [result] = await this.solveEach([{ ...given, ...vectors }], { signal, onProgress });
    return result;
  }

  /**
   * Solves for each right-hand side, and gives a result for each. With the preconditioner `'direct'` on the CPU, that
   * is quicker than one by one.
   */
  async solveMany(b: readonly ArrayLike<number>[], options?: SolveManyOptions): Promise<SolveResult[]> {
    const { x0, signal, onProgress, ...given } = readSolveManyOptions(options);
    const sides = checkVectors('b', b);
    if (x0) checkVectors('x0', x0, sides.length);
    const requests = Array.from(sides, (side, k) => ({
      ...given,
      b: copyFinite(`b[${k}]`, side, this.A.rows),
      x0: x0 && copyFinite(`x0[${k}]`, x0[k], this.A.rows),
    }));
    return this.solveEach(requests, { signal, onProgress });
  }

  /**
   * Gives the matrix new values, as an array in the order in which the matrix first got them, or as a matrix with the
   * same pattern. It reuses the part of the set-up that depends only on the pattern. If it is refused or aborted, the
   * solver stays as it was.
   */
  async update(values: ArrayLike<number> | SparseMatrix, options?: Watch): Promise<void> {
    const given = this.values.propose(updatedEntries(this.A, values));
    const monitor = this.monitor(readWatch(options));
    return this.enqueue(async () => this.install(await this.open(given, monitor, this.chain), given, monitor));
  }

  /**
   * Sets up from scratch in the background, from new values or the latest ones. Use it when the values have changed so
   * much that solves after `update` take more iterations.
   *
   * Until its promise resolves, the solver goes on as if it had not been called. Values that are given meanwhile carry
   * over.
   */
  async rebuild(values?: ArrayLike<number> | SparseMatrix, options?: Watch): Promise<void> {
    const given = values === undefined ? undefined : this.values.propose(updatedEntries(this.A, values));
    // A monitor with a signal is attended, which sends a large set-up to a worker.
    const monitor = this.monitor({ signal: new AbortController().signal, ...readWatch(options) });
    const rebuilt = this.rebuilding.then(() => this.rebuildFrom(given, monitor));
    this.rebuilding = rebuilt.catch(() => {});
    return rebuilt;
  }

  /**
   * Puts a whole solve into your command encoder, on f32 buffers, and reads nothing back. `x` is both the first guess
   * and the result. Submit the encoder before you next `await`. It needs a solver on WebGPU.
   *
   * @example
   * ```js
   * import { createSolver } from 'vcycle';
   * import { poisson2d } from 'vcycle/gallery';
   *
   * const problem = poisson2d(16);
   * const solver = await createSolver(problem.A, { backend: 'webgpu' });
   * const { device } = solver;
   *
   * const size = 4 * problem.A.rows;
   * const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
   * const b = device.createBuffer({ size, usage });
   * const x = device.createBuffer({ size, usage });
   * device.queue.writeBuffer(b, 0, Float32Array.from(problem.b));
   *
   * const encoder = device.createCommandEncoder();
   * solver.encode(encoder, { b, x }, { rtol: 1e-3, maxIterations: 8 });
   * device.queue.submit([encoder.finish()]);
   * console.log((await solver.readStatus()).status); // converged
   * solver.destroy();
   * ```
   */
  encode(encoder: GPUCommandEncoder, buffers: { b: BufferBinding; x: BufferBinding }, options?: EncodeOptions): void {
    const defaults = { ...DEFAULT_TOLERANCES, maxIterations: ENCODED_ITERATIONS, ...this.options };
    const settings = { ...defaults, ...readEncodeOptions(options) };
    this.assertUsable();
    const maxIterations = settings.maxIterations === 'adaptive' ? this.adaptiveLimit : settings.maxIterations;
    this.frames.encode(encoder, buffers, { ...settings, maxIterations });
  }

  /**
   * Puts an update into your command encoder, and reads nothing back. `values` holds the matrix's new values in f32, in
   * the order in which it first got them. If rows switch between solid and fluid, or fixed and free, create the solver
   * with `dynamic`.
   */
  encodeUpdate(encoder: GPUCommandEncoder, values: BufferBinding): void {
    this.assertUsable();
    this.frames.encodeUpdate(encoder, values, this.values.nextCall());
  }

  /** Reads back from the GPU how the last `encode` ended. Call it after you have submitted the encoder. */
  async readStatus(): Promise<EncodeStatus> {
    const report = await this.enqueue(() => this.frames.readReport());
    if (!report)
      throw new VcycleError('unsupported', 'There is no status to read: call encode, and submit the encoder, first.');
    const { equilibratedResidual: _, ...fields } = report;
    return { converged: report.status === 'converged', message: explainFrame(report, AFTER_A_FRAME), ...fields };
  }

  /** Says which method, preconditioner and back end were chosen, and why. `String()` of the result is a report. */
  describe(): Description {
    const { first, record } = this.chain;
    const { setup, selected } = first;
    const notes = [...setup.notes, ...notesOnFavourite(record.favourite, setup.plan)];
    return describe({ ...setup, notes }, selected, methodsFor(setup, this.options)[0]);
  }

  /** Copies out the preconditioner's levels, for inspection. */
  hierarchy(): Hierarchy {
    const { problem, first } = this.chain;
    if (this.isDestroyed) return hierarchyAfresh(problem);
    return first.isWhole ? hierarchyOf(first.setup) : hierarchyAfresh({ ...problem, previous: first.setup });
  }

  /** @internal */
  protected release(): void {
    this.frames.close();
    this.chain.close();
  }

  /** @internal */
  protected assertSound(): void {
    this.chain.first.assertSound();
  }

  /** Queues a task with the values that are the latest as of this call, even if only the GPU has them. */
  private withLatestValues<T>(task: (values: Values) => Promise<T>): Promise<T> {
    this.assertUsable();
    const onDevice = this.frames.readValues();
    return this.enqueue(async () => {
      const values = await onDevice;
      if (values) this.values.accept(values);
      return task(this.values.latest);
    });
  }

  private solveEach(given: readonly (Tolerances & Pick<Request, 'b' | 'x0'>)[], watch: Watch): Promise<SolveResult[]> {
    const requests = given.map((own) => ({ ...DEFAULT_TOLERANCES, ...this.options, ...own }));
    const call = this.values.nextCall();
    return this.withLatestValues(async (values) => {
      const results = await this.solveInPlace(requests, watch);
      return results ?? this.solveAfresh(requests, values, call, this.monitor(watch));
    });
  }

  /** Solves with the set-up that is loaded. Gives nothing if `encodeUpdate` has overwritten it, or does so meanwhile. */
  private async solveInPlace(requests: Request[], watch: Watch): Promise<SolveResult[] | undefined> {
    const { overwritten } = this.frames;
    try {
      return await runSolves(this.chain, requests, this.monitor(watch, overwritten));
    } catch (error) {
      if (overwritten.aborted) return undefined;
      throw error;
    }
  }

  /** Solves with a set-up that no frame can touch. It then takes the old one's place, unless frames have moved on. */
  private async solveAfresh(
    requests: Request[],
    values: Values,
    call: number,
    monitor: Monitor,
  ): Promise<SolveResult[]> {
    const next = await this.open(values, monitor, this.chain);
    try {
      return await runSolves(next, requests, monitor);
    } finally {
      if (this.frames.lastUpdate > call) next.close();
      else this.changeTo(next, false);
    }
  }

  private async rebuildFrom(given: Values | undefined, monitor: Monitor): Promise<void> {
    const source = await (given ? this.enqueue(async () => given) : this.withLatestValues(async (latest) => latest));
    let fresh: LoadedChain | undefined;
    try {
      fresh = await this.open(source, monitor);
      await this.enqueue(async () => {
        const latest = this.values.latestWith(source);
        const next =
          latest.call === source.call ? fresh : await this.open(latest, monitor, fresh).catch(ignoreBadValues);
        if (next) await this.install(next, latest, monitor);
      });
    } finally {
      if (fresh !== this.chain) fresh?.close();
      this.assertAlive();
    }
  }

  /** With `previous`, its pattern work is kept. */
  private async open(values: Values, monitor: Monitor, previous?: LoadedChain): Promise<LoadedChain> {
    const { problem, first } = this.chain;
    const chain = await LoadedChain.open(
      { ...problem, entries: values.entries(), earlier: first.setup.system.properties },
      first.selected,
      first.workspace,
      monitor,
      previous,
    );
    await this.frames.prepare(chain, monitor);
    return chain;
  }

  /** Accepts the values that `next` was made from, and changes over to it. If that fails, nothing has changed. */
  private async install(next: LoadedChain, values: Values, monitor: Monitor): Promise<void> {
    try {
      monitor.throwIfAborted();
      if (values !== this.values.latest) for (const call of next.first.setup.onUpdate) await call();
      await this.frames.checkUpdatesAfter(values.call, (wasUpdated) => {
        this.assertUsable();
        try {
          this.changeTo(next, wasUpdated);
        } catch (error) {
          // Later values have overtaken these, and `next` cannot take those. The present set-up has them already.
          if (!hasCode(error, 'unsupported')) throw error;
        }
        this.values.accept(values);
      });
    } finally {
      if (next !== this.chain) next.close();
    }
  }

  private changeTo(next: LoadedChain, keepDeviceValues: boolean): void {
    this.frames.moveTo(next, keepDeviceValues);
    this.chain = next;
  }
}

const hasCode = (error: unknown, code: VcycleErrorCode): boolean => error instanceof VcycleError && error.code === code;

/** Bad values from the GPU are no fault of a rebuild that they overtake. The next solve reports them. */
function ignoreBadValues(error: unknown): undefined {
  if (!hasCode(error, 'invalid-matrix') && !hasCode(error, 'unsuitable-matrix')) throw error;
}

/**
 * Sets up a solver for A, to solve with many times. The set-up, which often costs more than a solve, is done once. Call
 * `destroy` on the solver when you are done.
 *
 * @param A - A square matrix.
 * @throws A {@link VcycleError} for bad input, or a fault of the device.
 *
 * @example
 * ```js
 * import { createSolver } from 'vcycle';
 * import { poisson2d } from 'vcycle/gallery';
 *
 * const { A, b } = poisson2d(64);
 * const solver = await createSolver(A);
 * const first = await solver.solve(b);
 *
 * // New values on the same pattern, and a start from the last answer.
 * await solver.update(A.scale(1.1));
 * const second = await solver.solve(b, { x0: first.x });
 * console.log(second.status); // converged
 * solver.destroy();
 * ```
 */
export async function createSolver(A: SparseMatrix, options?: SolverOptions & Watch): Promise<Solver> {
  const { signal, onProgress, ...checked } = readSolverOptions(options);
  checkMatrix(A);
  const [selected, workspace] = await Promise.all([backendFor(A, checked, 'kept'), workspaceFor(A, checked)]);
  const monitor = new Monitor({ signal, onProgress });
  const problem = {
    ...problemOf(A, checked),
    assembly: checked.dynamic ? A.assembly : undefined,
    isForSolver: true,
    hasNoFrames: selected.backend.name === 'cpu',
  };
  const chain = await LoadedChain.open(problem, selected, workspace, monitor);
  const frames = new FrameLoop(A, chain);
  await frames.prepare(chain, monitor);
  return new Solver(A, checked, chain, frames);
}
