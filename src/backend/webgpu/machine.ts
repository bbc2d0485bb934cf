import type { VcycleError } from '../../errors.js';
import { destroyedAtWork, type Loading, type Machine, type Meter, type Snapshot } from '../backend.js';
import { type ExternalLaunch, type Launch, operatorsOf, type Recording } from '../launch.js';
import type { Operator, Scalar, Vector } from '../operands.js';
import type { DeviceContext } from './context.js';
import { isSoftware } from './device.js';
import { Faults } from './faults.js';
import { lower } from './lower.js';
import { waitFor, withMapped } from './mapping.js';
import { decodeVector, Memory, USAGE } from './memory.js';
import type { Pipeline } from './pipelines.js';
import { type Dispatch, dispatchCount, encodePass, link, type Program } from './program.js';
import { withPrologues } from './prologue.js';
import { Slots } from './slots.js';
import { sparseKernels } from './sparse-kernels.js';
import { cutIntoSubmits } from './submits.js';

/** The launches whose shaders depend neither on a matrix's layout nor on the launches before them. */
const VECTOR_KINDS: readonly Launch['kind'][] = ['combine', 'diagonal', 'accumulate', 'round'];

/** A browser takes this much without waiting for the GPU's process. */
const BYTES_BETWEEN_WAITS = 2 ** 22;

/** Replays recordings on a WebGPU device. */
export class WebGpuMachine implements Machine {
  readonly meter: Meter = { dispatches: 0, readbacks: 0, bytesMoved: 0 };
  packingMs = 0;
  private readonly slots: Slots;
  private readonly programs = new Map<Recording, Program>();
  private scalars!: GPUBuffer;

  static async load(
    context: DeviceContext,
    recordings: readonly Recording[],
    loading: Loading = {},
  ): Promise<WebGpuMachine> {
    context.inSoftware ??= await isSoftware(context.device);
    const machine = WebGpuMachine.empty(context);
    try {
      await machine.load(recordings, loading);
      return machine;
    } catch (error) {
      machine.destroy();
      throw (error as VcycleError).code === 'aborted' ? error : await context.blame(error);
    }
  }

  /** One with no recordings, to branch from. */
  static empty(context: DeviceContext): WebGpuMachine {
    const faults = new Faults(context);
    const memory = new Memory(context, faults, (A, options) => sparseKernels().pack(A, options));
    return new WebGpuMachine(context, memory, faults);
  }

  private constructor(
    readonly context: DeviceContext,
    readonly memory: Memory,
    readonly faults: Faults,
  ) {
    this.slots = new Slots(context.inSoftware);
  }

  /**
   * More recordings on the same matrices and vectors, with scalars of their own: those that they use, and
   * `extraScalars`. Branches share their faults, and are destroyed together.
   */
  branch(recordings: readonly Recording[], extraScalars: readonly Scalar[] = []): WebGpuMachine {
    const machine = this.sibling(extraScalars);
    machine.link(recordings);
    // Left to their first dispatch, they would be compiled in the caller's encoder, where nothing is watched.
    this.watch(() => {
      for (const pipeline of machine.pipelines()) pipeline.compile();
    });
    return machine;
  }

  /** The same as `branch`, but uploaded in pieces and compiled in the background. */
  async loadBranch(
    recordings: readonly Recording[],
    extraScalars: readonly Scalar[],
    loading: Loading,
  ): Promise<WebGpuMachine> {
    const machine = this.sibling(extraScalars);
    const { memory } = this;
    for (const [A, use] of usesOf(recordings)) if (!memory.has(A)) await machine.upload(A, use, loading);
    // Lowering uploads a refresh's index maps, which are most of what is left.
    const resources = { memory, slots: new Slots(), serialSweeps: this.context.serialSweeps };
    let caughtUpAt = memory.bytes;
    for (const launch of recordings.flat()) {
      if (launch.kind === 'refresh') this.watch(() => lower(launch, resources));
      if (memory.bytes - caughtUpAt < BYTES_BETWEEN_WAITS) continue;
      await this.catchUp(loading.pause);
      caughtUpAt = memory.bytes;
    }
    await machine.linkInBackground(recordings, loading.pause);
    return machine;
  }

  /** Why the machine cannot be used, as far as is known. */
  get fault(): VcycleError | undefined {
    return this.faults.known ?? (this.memory.destroyed ? destroyedAtWork() : undefined);
  }

  get gpuBytes(): number {
    return this.memory.bytes;
  }

  write(vector: Vector, values: Float64Array, factor = 1): void {
    this.watch(() => this.memory.fill(this.memory.vector(vector), vector, values, factor));
  }

  set(scalar: Scalar, value: number): void {
    const slot = this.slots.find(scalar);
    if (slot !== undefined) this.memory.write(this.scalars, Float32Array.of(value), 4 * slot);
  }

  placeOf(scalar: Scalar): { buffer: GPUBuffer; offset: number } {
    return { buffer: this.scalars, offset: 4 * this.slots.slot(scalar) };
  }

  /** The program of a recording that is about to be encoded `times` over, which goes on the meter. */
  account(recording: Recording, times: number): Program {
    this.assertUsable();
    const program = this.programs.get(recording) as Program;
    this.meter.dispatches += times * dispatchCount(program);
    this.meter.bytesMoved += times * program.unguardedBytes;
    return program;
  }

  async run(recording: Recording, times = 1): Promise<void> {
    const { runs, externals } = this.account(recording, times);
    if (externals.length === 0) return this.submitRun(runs[0], times);
    for (let round = 0; round < times; round++) {
      for (const [n, run] of runs.entries()) {
        this.submitRun(run, 1);
        if (n < externals.length) await this.callOut(externals[n]);
      }
    }
  }

  encodeExternal(encoder: GPUCommandEncoder, { b, out, encode }: ExternalLaunch): void {
    encode?.(encoder, this.memory.vector(b), this.memory.vector(out));
  }

  /** Reads may overlap, since each has staging buffers to itself. */
  async read(...vectors: Vector[]): Promise<Snapshot> {
    const { slots, meter, memory } = this;
    const epoch = 1 + (meter.readbacks++ % 2 ** 20);
    let staging: GPUBuffer[] = [];
    this.submit((encoder) => {
      this.set(slots.epoch, epoch);
      const sources = [this.scalars, ...vectors.map((vector) => memory.vector(vector))];
      staging = sources.map((source) => memory.borrow('read-back', source.size, USAGE.mapRead));
      for (const [n, source] of sources.entries()) encoder.copyBufferToBuffer(source, 0, staging[n], 0, source.size);
      encoder.clearBuffer(this.scalars, 4 * slots.slot(slots.traffic), 4);
    });
    const snapshot = await withMapped(
      staging,
      this,
      () => this.assertUsable(),
      ([scalars, ...contents]) => ({
        vectors: vectors.map((vector, n) => decodeVector(vector, contents[n])),
        get: slots.reader(scalars.slice()),
      }),
    );
    for (const buffer of staging) memory.giveBack(buffer);
    if (snapshot.get(slots.epoch) !== epoch) throw this.context.lose('it returned no results');
    meter.bytesMoved += snapshot.get(slots.traffic);
    return snapshot;
  }

  destroy(): void {
    this.memory.destroy();
  }

  assertUsable(): void {
    const { fault } = this;
    if (fault) throw fault;
  }

  private async load(recordings: readonly Recording[], loading: Loading): Promise<void> {
    const { packed, pause } = loading;
    // A warm device has most of the pipelines already.
    const early = this.context.warm
      ? []
      : recordings.flatMap(withPrologues).filter((step) => step.kind !== 'with prologue' && step.kind !== 'tail');
    this.startCompiling(early.filter(({ kind }) => VECTOR_KINDS.includes(kind)));
    for (const [A, use] of usesOf(recordings)) {
      await this.upload(A, use, loading);
      this.startCompiling(early.filter((launch) => 'A' in launch && launch.A === A));
    }
    packed?.clear();
    await this.linkInBackground(recordings, pause);
  }

  private sibling(extraScalars: readonly Scalar[]): WebGpuMachine {
    const machine = new WebGpuMachine(this.context, this.memory, this.faults);
    for (const scalar of extraScalars) machine.slots.slot(scalar);
    return machine;
  }

  private async linkInBackground(recordings: readonly Recording[], pause: Loading['pause']): Promise<void> {
    this.link(recordings);
    const compiling = this.pipelines().map((pipeline) => pipeline.prepare());
    const ready = Promise.all([this.faults.check(), this.context.unlessLost(Promise.all(compiling))]);
    await (pause?.(ready) ?? ready);
  }

  private async upload(A: Operator, { extended, rough }: Use, loading: Loading): Promise<void> {
    const began = performance.now();
    await sparseKernels().withPacked(A, { bindingLimit: this.context.bindingLimit, extended }, loading, (matrix) => {
      this.packingMs += performance.now() - began;
      return sparseKernels().upload(
        this.memory,
        A,
        matrix,
        rough,
        (calls) => this.watch(calls),
        () => this.catchUp(loading.pause),
      );
    });
  }

  /** Lets the launches' shaders compile while the host packs. `load` waits for them, and hears of any failure. */
  private startCompiling(launches: readonly Launch[]): void {
    if (launches.length === 0) return;
    const { context, memory } = this;
    // Only the shaders' settings are wanted, so the scalars get slots that are thrown away.
    const resources = { memory, slots: new Slots(context.inSoftware), serialSweeps: context.serialSweeps };
    this.watch(() => {
      const plans = launches.flatMap((launch) => (launch.kind === 'external' ? [] : lower(launch, resources)));
      for (const { shader, settings } of plans)
        context
          .pipeline(shader, settings)
          .prepare()
          .catch(() => {});
    });
  }

  /** Between large writes. A browser blocks the page in a write that finds the GPU's process behind, so we wait for it. */
  private async catchUp(pause: Loading['pause']): Promise<void> {
    // Until a submit, the implementation keeps its own copy of all that was written.
    this.submit(() => {});
    const { context } = this;
    const inPage = 'document' in globalThis;
    await pause?.(inPage ? waitFor(context.device.queue.onSubmittedWorkDone(), context) : undefined);
  }

  private pipelines(): Pipeline[] {
    const dispatches = [...this.programs.values()].flatMap(({ runs }) => runs.flat());
    return [...new Set(dispatches.map(({ pipeline }) => pipeline))];
  }

  private link(recordings: readonly Recording[]): void {
    const { context, memory, slots } = this;
    this.watch(() => {
      const { scalars, programs } = link(recordings, context, { memory, slots, serialSweeps: context.serialSweeps });
      this.scalars = scalars;
      for (const [n, recording] of recordings.entries()) this.programs.set(recording, programs[n]);
    });
  }

  private submitRun(run: readonly Dispatch[], times: number): void {
    for (const dispatches of cutIntoSubmits(run, times)) this.submit((encoder) => encodePass(encoder, dispatches));
  }

  private async callOut(launch: ExternalLaunch): Promise<void> {
    const { flag, b, out, apply } = launch;
    if (!apply) return this.submit((encoder) => this.encodeExternal(encoder, launch));
    const { get, vectors } = await this.read(b);
    if (!flag || get(flag) !== 0) this.write(out, await apply(vectors[0]));
  }

  submit(encode: (encoder: GPUCommandEncoder) => void): void {
    const { device } = this.context;
    this.watch(() => {
      const encoder = device.createCommandEncoder({ label: 'vcycle' });
      encode(encoder);
      device.queue.submit([encoder.finish()]);
    });
  }

  private watch(calls: () => void): void {
    this.assertUsable();
    this.faults.watch(calls);
  }
}

/** Whether a matrix is needed in double-single, and in 16 bits. */
type Use = Record<'extended' | 'rough', boolean>;

/** Every matrix that the recordings use, and how. */
function usesOf(recordings: readonly Recording[]): Map<Operator, Use> {
  const extended = operatorsOf([recordings.flat().filter(({ kind }) => kind === 'extended-residual')]);
  const rough = operatorsOf([recordings.flat().filter((launch) => launch.kind === 'product' && launch.rough)]);
  return new Map([...operatorsOf(recordings)].map((A) => [A, { extended: extended.has(A), rough: rough.has(A) }]));
}
