import {
  DEFAULT_TOLERANCES,
  type FrameOptions,
  readSolveOptions,
  readWatch,
  type SolveOptions,
} from '../../api/common-options.js';
import type { Description } from '../../api/description.js';
import { Resource } from '../../api/resource.js';
import type { EncodeStatus, SolveResult } from '../../api/result.js';
import type { BufferBinding } from '../../backend/webgpu/bindings.js';
import { checkEncoder, needsWebGpu } from '../../backend/webgpu/commands.js';
import { describeAdapter, sharedDevice } from '../../backend/webgpu/device.js';
import { VcycleError } from '../../errors.js';
import { AdaptiveLimit, ENCODED_ITERATIONS } from '../../frame/adaptive-limit.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { copyFinite, invalidMatrix } from '../../matrix/validate.js';
import { Monitor, type Watch } from '../../monitor.js';
import type { HostField } from '../lines.js';
import { type Shape, volumeOf } from '../stencil.js';
import { describeGrid, type Placement } from './description.js';
import { GridFrames } from './frames.js';
import type { HostSolver } from './host-solver.js';
import { matrixOf } from './matrix.js';
import { explainGridFrame } from './messages.js';
import { coefficientsIn, operandsFor } from './operands.js';
import { type GridSolverOptions, readFrameOptions, readGridOptions, shapeOf } from './options.js';
import {
  DEFAULT_SOURCES,
  flawIn,
  type GridSources,
  isOnHost,
  type Named,
  namedIn,
  type Source,
  withNamed,
} from './sources.js';

/** The coefficients of one call of `update` or `encodeUpdate`, as far as the host has them. */
interface Latest {
  readonly sources: Named<Source>;
  reading?: Promise<Values>;
  values?: Values;
}

interface Values {
  readonly coefficients: Named<HostField>;
  /** Names a value from the GPU that is not allowed. */
  readonly flaw?: string;
}

const latestOf = (sources: Named<Source>): Latest =>
  [...sources.values()].every(isOnHost)
    ? { sources, values: { coefficients: sources as Named<HostField> } }
    : { sources };

/**
 * A grid's equation and its multigrid, ready for any number of right-hand sides. {@link createGridSolver} makes one.
 */
export class GridSolver extends Resource {
  private latest: Latest;
  private readonly adaptiveLimit: AdaptiveLimit;

  /** @internal */
  constructor(
    private readonly shape: Shape,
    sources: Named<Source>,
    private readonly options: Omit<GridSolverOptions, keyof GridSources>,
    private readonly placement: Placement,
    private readonly frames?: GridFrames,
    private host?: HostSolver,
  ) {
    super();
    this.latest = latestOf(sources);
    this.adaptiveLimit = new AdaptiveLimit(options.maxIterations);
  }

  /** The device that it runs on, for making buffers and textures. Absent on the CPU. */
  get device(): GPUDevice | undefined {
    return this.currentPlacement.device;
  }

  /**
   * Solves for a right-hand side with one number a cell, and checks the residual in f64. Tolerances given here override
   * the solver's own for this solve.
   */
  async solve(b: ArrayLike<number>, options?: SolveOptions): Promise<SolveResult> {
    const { x0, signal, onProgress, ...given } = readSolveOptions(options);
    const cells = volumeOf(this.shape.size);
    const vectors = { b: copyFinite('b', b, cells), x0: x0 && copyFinite('x0', x0, cells) };
    const request = { ...DEFAULT_TOLERANCES, ...this.options, ...given, ...vectors };
    const monitor = this.monitor({ signal, onProgress });
    const values = this.latestValues();
    return this.enqueue(async () => {
      const { coefficients, flaw } = await monitor.unlessAborted(values);
      this.host ??= await (await loadHostSolver()).open(this.shape, { ...this.options, device: this.device });
      const result = flaw ? this.host.refuse(request, flaw) : await this.host.solve(coefficients, request, monitor);
      result.stats.gpuBytes += this.frames?.gpuBytes ?? 0;
      return result;
    });
  }

  /** Takes the coefficients that are named, keeps the others, and reads again all that are on the GPU. */
  async update(sources?: GridSources, options?: Watch): Promise<void> {
    const monitor = this.monitor(readWatch(options));
    const next = this.sourcesWith(sources);
    monitor.throwIfAborted();
    if (this.device) this.frames?.update(next);
    this.latest = latestOf(next);
    const values = this.latestValues();
    await this.enqueue(() => values);
  }

  /**
   * Puts a whole solve into your command encoder, on f32 buffers or textures, and reads nothing back. `x` is both the
   * first guess and the result. Submit the encoder before you next `await`. It needs a solver on WebGPU.
   */
  encode(
    encoder: GPUCommandEncoder,
    vectors: { b: BufferBinding | GPUTexture; x: BufferBinding | GPUTexture },
    options?: FrameOptions,
  ): void {
    const defaults = { ...DEFAULT_TOLERANCES, maxIterations: ENCODED_ITERATIONS, ...this.options };
    const { rtol, atol, maxIterations: limit } = { ...defaults, ...readFrameOptions(options) };
    const maxIterations = limit === 'adaptive' ? this.adaptiveLimit : limit;
    this.framesFor(encoder).encode(encoder, vectors, { rtol, atol, maxIterations });
  }

  /**
   * Puts an `update` into your command encoder, and reads nothing back. Sources that are named here serve later calls
   * too.
   */
  encodeUpdate(encoder: GPUCommandEncoder, sources?: GridSources): void {
    const frames = this.framesFor(encoder);
    const next = this.sourcesWith(sources);
    frames.encodeUpdate(encoder, next);
    this.latest = latestOf(next);
  }

  /** Reads back from the GPU how the last `encode` ended. Call it after you have submitted the encoder. */
  async readStatus(): Promise<EncodeStatus> {
    const report = await this.enqueue(async () => this.frames?.readReport());
    if (!report)
      throw new VcycleError('unsupported', 'There is no status to read: call encode, and submit the encoder, first.');
    const { flawed: _, ...fields } = report;
    return { converged: report.status === 'converged', message: explainGridFrame(report), ...fields };
  }

  /**
   * The same equation as a matrix, with identity rows for fixed and solid cells. After `encodeUpdate`, call `await
   * update()` first.
   */
  matrix(): SparseMatrix {
    const { values } = this.latest;
    if (!values)
      throw new VcycleError(
        'unsupported',
        'Only the GPU has the latest coefficients. Call await update() before matrix().',
      );
    if (values.flaw) throw invalidMatrix(values.flaw);
    return matrixOf(this.shape, coefficientsIn(values.coefficients, this.shape));
  }

  /** Says where it runs and what its levels are. `String()` of the result is a report. */
  describe(): Description {
    const { stencil } = operandsFor(this.shape, this.latest.sources);
    return describeGrid(stencil, this.currentPlacement, (this.host ?? this.frames)?.notes ?? []);
  }

  /** @internal The coefficients as of this call, even if only the GPU has them. */
  latestValues(): Promise<Values> {
    this.assertUsable();
    const { latest, shape } = this;
    if (latest.values) return Promise.resolve(latest.values);
    latest.reading ??= (this.frames as GridFrames).readValues(this.monitor()).then((coefficients) => {
      const flaw = [...coefficients].map(([name, values]) => flawIn(name, values, shape)).find(Boolean);
      latest.values = { coefficients, flaw };
      return latest.values;
    });
    // The task that waits for it may be refused first.
    latest.reading.catch(() => {});
    return latest.reading;
  }

  /** @internal */
  protected release(): void {
    this.frames?.close();
    this.host?.close();
  }

  /** @internal */
  protected assertSound(): void {
    if (!this.host?.mayDoWithoutGpu) this.frames?.assertSound();
    this.host?.assertSound();
  }

  /** A GPU of our own choosing may have been left for the CPU. */
  private get currentPlacement(): Placement {
    return this.host?.hasLeftGpu ? this.host.placement : this.placement;
  }

  private sourcesWith(given: unknown): Named<Source> {
    this.assertUsable();
    return withNamed(this.latest.sources, namedIn(given, this.shape), this.shape, this.device);
  }

  private framesFor(encoder: GPUCommandEncoder): GridFrames {
    this.assertUsable();
    if (!this.frames || !this.device) throw needsWebGpu();
    checkEncoder(encoder);
    return this.frames;
  }
}

/** A program that only encodes frames never loads this. */
const loadHostSolver = async (): Promise<typeof HostSolver> => (await import('./host-solver.js')).HostSolver;

/**
 * Sets up a solver for a pressure or diffusion equation on a 2D or 3D grid, with no matrix. Call `destroy` on it when
 * you are done.
 *
 * A free cell i has the equation `shift_i x_i + Σ w (x_i - x_j) = b_i`. The sum is over its neighbours j, and w is the
 * weight of the face between the two.
 *
 * @example
 * ```js
 * import { Cell, createGridSolver } from 'vcycle/grid';
 *
 * // A plate that is held at 100 on the left and at 0 on the right.
 * const [width, height] = [33, 16];
 * const cells = new Uint8Array(width * height);
 * const b = new Float64Array(width * height);
 * for (let row = 0; row < height; row++) {
 *   cells[row * width] = Cell.Fixed;
 *   cells[row * width + width - 1] = Cell.Fixed;
 *   b[row * width] = 100;
 * }
 *
 * const solver = await createGridSolver({ size: [width, height], cells });
 * const { x } = await solver.solve(b);
 * console.log(x[16].toFixed(1)); // 50.0
 * solver.destroy();
 * ```
 */
export async function createGridSolver(options: GridSolverOptions & Watch): Promise<GridSolver> {
  const { signal, onProgress, cells, conductivity, weights, shift, ...checked } = readGridOptions(options);
  const shape = shapeOf(checked);
  const monitor = new Monitor({ signal, onProgress });
  const named = namedIn({ cells, conductivity, weights, shift }, shape);
  // Host arrays are copied before the first await, since the caller may then reuse them.
  const sources = withNamed(DEFAULT_SOURCES, named, shape, checked.device);
  monitor.report({ phase: 'setup', step: 'loading the grid' });
  let host: HostSolver | undefined;
  let frames: GridFrames | undefined;
  try {
    const device = checked.device ?? (checked.backend === 'webgpu' ? await sharedDevice(true) : undefined);
    if (!device) host = await (await loadHostSolver()).open(shape, checked);
    const placement = host?.placement ?? {
      device,
      adapter: device && describeAdapter(device),
      reason: checked.device ? 'a device was given' : 'as asked',
    };
    frames = placement.device && (await GridFrames.on(placement.device, shape, sources));
    await (host ? host.prepare(sources as Named<HostField>, monitor) : frames?.prepare(monitor));
    const solver = new GridSolver(shape, sources, checked, placement, frames, host);
    await monitor.pause(solver.latestValues());
    return solver;
  } catch (error) {
    frames?.close();
    host?.close();
    throw error;
  }
}
