import type { Loading } from '../backend/backend.js';
import type { Recording } from '../backend/launch.js';
import { memo } from '../backend/memo.js';
import { type BufferBinding, checkPair, checkRegion } from '../backend/webgpu/bindings.js';
import { Commands, checkEncoder, onWebGpu } from '../backend/webgpu/commands.js';
import type { WebGpuMachine } from '../backend/webgpu/machine.js';
import { Port } from '../backend/webgpu/port.js';
import { refreshTails } from '../backend/webgpu/tail-refresh.js';
import { VcycleError } from '../errors.js';
import type { Assembly } from '../matrix/assemble.js';
import type { Monitor } from '../monitor.js';
import type { LoadedSolver } from '../runtime/loaded-candidates.js';
import type { Setup } from '../setup/setup.js';
import { AdaptiveLimit } from './adaptive-limit.js';
import { shapeOf } from './boundary.js';
import { DeviceUpdate, type DeviceValues } from './device-update.js';
import { endingOf, type FrameEnding } from './ending.js';
import { type GpuOperator, withOperator } from './matrix-free.js';
import { type FrameRecordings, type RecordedFrame, type RecordedUpdate, recordingsOf } from './recordings.js';
import { addMatrixFrameShaders } from './shaders.js';
import { withoutRowWeights } from './unweighted.js';

export interface FrameSettings {
  readonly rtol: number;
  readonly atol: number;
  readonly maxIterations: number | AdaptiveLimit;
  readonly operator?: GpuOperator;
}

interface Cost {
  readonly dispatches: number;
  readonly bytesMoved: number;
}

export interface FrameReport extends Omit<FrameEnding, 'guardedBytes'>, Cost {
  readonly updateBytesMoved: number;
}

interface LoadedFrame {
  readonly frame: RecordedFrame;
  readonly commands: Commands;
}

/** A loaded set-up's side for data that stays on the GPU. A part that was not prepared is loaded at its first use. */
export class FrameSolver {
  private readonly machine: WebGpuMachine;
  private readonly setup: Setup;
  private readonly recordings: FrameRecordings;
  private readonly frames = new Map<boolean, LoadedFrame>();
  private readonly frame = memo((assembled: boolean) => this.loadFrame(assembled), this.frames);
  private update?: DeviceUpdate;
  private operator?: GpuOperator;
  private last?: LoadedFrame & Cost;

  constructor(
    private readonly loaded: LoadedSolver,
    private readonly assembly: Assembly,
  ) {
    this.machine = onWebGpu(loaded.machine);
    addMatrixFrameShaders();
    const iterated = withoutRowWeights({ setup: loaded.setup, M: loaded.M, method: loaded.runner.method });
    this.setup = iterated.setup;
    this.recordings = recordingsOf(iterated, assembly);
  }

  /** Leaves `encode` and `encodeUpdate` nothing to record, upload or compile. */
  async prepare({ pause }: Monitor): Promise<this> {
    const loading = { workspace: this.loaded.workspace, packed: this.recordings.packed, pause };
    await this.prepareFrame(loading).catch(leaveToItsCall);
    await this.prepareUpdate(loading).catch(leaveToItsCall);
    await Port.prepare(this.machine);
    return this;
  }

  encode(encoder: GPUCommandEncoder, buffers: { b: BufferBinding; x: BufferBinding }, settings: FrameSettings): void {
    const { setup } = this;
    const { rtol, atol, maxIterations: limit, operator } = settings;
    checkEncoder(encoder);
    const [b, x] = checkPair(buffers, ['b', 'x'], shapeOf(setup), this.machine.context.device);
    this.operator = operator;
    const { frame, commands } = this.frame(!operator);
    const [open, step, close] = frame.recordings;
    const maxIterations = limit instanceof AdaptiveLimit ? limit.value : limit;
    commands.set(encoder, frame.settings, [rtol, atol * setup.system.scaling.uniform, maxIterations]);
    const cost = commands.encode(encoder, [
      { copy: 'in', vector: frame.b, region: b },
      { copy: 'in', vector: frame.x, region: x },
      { run: open },
      { run: step, times: maxIterations },
      { run: close },
      { copy: 'out', vector: frame.x, region: x },
    ]);
    if (limit instanceof AdaptiveLimit) limit.watch(encoder, commands.machine, frame.gauges);
    this.last = { frame, commands, ...cost };
  }

  encodeUpdate(encoder: GPUCommandEncoder, buffer: BufferBinding, call: number): void {
    checkEncoder(encoder);
    const { length } = this.assembly.positions ?? this.assembly.pattern.colIdx;
    const region = checkRegion('values', buffer, { length }, this.machine.context.device);
    this.loadedUpdate().encode(encoder, region, call);
  }

  /** Takes over the values that `encodeUpdate` last gave to another. */
  inherit({ update }: FrameSolver): void {
    if (update) this.loadedUpdate().inherit(update);
  }

  async readValues(signal: AbortSignal): Promise<DeviceValues | undefined> {
    return this.update?.readValues(signal);
  }

  /** The number of the last call of `encodeUpdate` that was submitted, or 0. */
  async readLastUpdate(): Promise<number> {
    return (await this.update?.readCall()) ?? 0;
  }

  /** To be called before the set-up is closed. */
  copyAwaitedValues(): void {
    this.update?.copyAwaitedValues();
  }

  /** Nothing if no frame has run. */
  async readReport(): Promise<FrameReport | undefined> {
    const { last, update } = this;
    // With no frame to ask about, the read still brings any fault to light.
    const state = await (last?.commands ?? update?.commands)?.machine.read();
    const ending = state && last && endingOf(last.frame.gauges, state);
    if (!last || !ending) return undefined;
    const { guardedBytes, ...rest } = ending;
    return {
      ...rest,
      dispatches: last.dispatches,
      bytesMoved: last.bytesMoved + guardedBytes,
      updateBytesMoved: update?.bytesMoved ?? 0,
    };
  }

  private recordedUpdate(): RecordedUpdate {
    const update = this.recordings.update();
    return { ...update, recording: [...update.recording, ...refreshTails(this.machine.memory, update.refreshed)] };
  }

  private loadedUpdate(): DeviceUpdate {
    if (this.update) return this.update;
    const update = this.recordedUpdate();
    this.update = new DeviceUpdate(update, Commands.for(this.machine, [update.recording], [update.call]));
    return this.update;
  }

  private async prepareUpdate(loading: Loading): Promise<void> {
    const update = this.recordedUpdate();
    const commands = await Commands.prepare(this.machine, [update.recording], [update.call], loading);
    this.update = new DeviceUpdate(update, commands);
  }

  private loadFrame(assembled: boolean): LoadedFrame {
    const frame = this.recordings.frame(assembled);
    const complete = (recording: Recording): Recording => withOperator(recording, () => this.operator as GpuOperator);
    const recordings = frame.recordings.map(complete);
    return { frame: { ...frame, recordings }, commands: Commands.for(this.machine, recordings) };
  }

  private async prepareFrame(loading: Loading): Promise<void> {
    const frame = this.recordings.frame(true);
    this.frames.set(true, { frame, commands: await Commands.prepare(this.machine, frame.recordings, [], loading) });
  }
}

/** A solver that cannot encode one thing still serves for the rest. The call that asks for it gets the error. */
function leaveToItsCall(error: unknown): void {
  if (!(error instanceof VcycleError && error.code === 'unsupported')) throw error;
}
