import type { Recording } from '../backend/launch.js';
import { memo } from '../backend/memo.js';
import { record } from '../backend/recorder.js';
import { type BufferBinding, checkPair, checkRegion } from '../backend/webgpu/bindings.js';
import { Commands, checkEncoder, onWebGpu } from '../backend/webgpu/commands.js';
import type { WebGpuMachine } from '../backend/webgpu/machine.js';
import { Iteration } from '../krylov/iteration.js';
import { matrixMap } from '../krylov/linear-map.js';
import type { Assembly } from '../matrix/assemble.js';
import type { LoadedSolver } from '../runtime/loaded-chain.js';
import type { Tolerances } from '../system/convergence-test.js';
import { type Boundary, boundaryOf } from './boundary.js';
import { Constraints } from './constraints.js';
import { DeviceUpdate, type DeviceValues } from './device-update.js';
import { FixedRows } from './fixed-rows.js';
import { Frame, type FrameEnding } from './frame.js';
import { type GpuOperator, matrixFree } from './matrix-free.js';
import { PenaltyNorm } from './penalty-norm.js';

export interface FrameSettings extends Required<Tolerances> {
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
  readonly frame: Frame;
  readonly recordings: readonly Recording[];
  readonly commands: Commands;
}

/** A loaded set-up's side for data that stays on the GPU. Each part is loaded at its first use. */
export class FrameSolver {
  private readonly machine: WebGpuMachine;
  private readonly boundary: Boundary;
  private readonly constraints: Constraints;
  private readonly frame = memo((assembled: boolean) => this.loadFrame(assembled));
  private update?: DeviceUpdate;
  private operator?: GpuOperator;
  private last?: LoadedFrame & Cost;

  constructor(
    private readonly loaded: LoadedSolver,
    private readonly assembly: Assembly,
  ) {
    this.machine = onWebGpu(loaded.machine);
    this.boundary = boundaryOf(loaded.setup);
    this.constraints = new Constraints(loaded.setup);
  }

  encode(encoder: GPUCommandEncoder, buffers: { b: BufferBinding; x: BufferBinding }, settings: FrameSettings): void {
    const { entries, scaling } = this.loaded.setup.system;
    const { rtol, atol, maxIterations, operator } = settings;
    checkEncoder(encoder);
    const [b, x] = checkPair(buffers, ['b', 'x'], entries.rows, this.machine.context.device);
    this.operator = operator;
    const loaded = this.frame(!operator);
    const { frame, commands } = loaded;
    const [open, step, close] = loaded.recordings;
    commands.set(encoder, frame.settings, [rtol, atol * scaling.uniform, maxIterations]);
    const cost = commands.encode(encoder, [
      { copy: 'in', vector: frame.b, region: b },
      { copy: 'in', vector: frame.x, region: x },
      { run: open },
      { run: step, times: maxIterations },
      { run: close },
      { copy: 'out', vector: frame.x, region: x },
    ]);
    this.last = { ...loaded, ...cost };
  }

  encodeUpdate(encoder: GPUCommandEncoder, buffer: BufferBinding, call: number): void {
    checkEncoder(encoder);
    const count = (this.assembly.positions ?? this.assembly.pattern.colIdx).length;
    const region = checkRegion('values', buffer, count, this.machine.context.device);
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
    const ending = state && last?.frame.ending(state);
    if (!last || !ending) return undefined;
    const { guardedBytes, ...rest } = ending;
    return {
      ...rest,
      dispatches: last.dispatches,
      bytesMoved: last.bytesMoved + guardedBytes,
      updateBytesMoved: update?.bytesMoved ?? 0,
    };
  }

  private loadedUpdate(): DeviceUpdate {
    this.update ??= new DeviceUpdate(this.loaded, this.assembly, this.constraints);
    return this.update;
  }

  private loadFrame(assembled: boolean): LoadedFrame {
    const { setup, M, runner, selected } = this.loaded;
    const { epsilon } = selected.backend;
    const matrix = matrixMap(setup.plan.A);
    const [fixed, penalties] = [FixedRows.of(setup), PenaltyNorm.of(setup)];
    const A = assembled ? matrix : matrixFree(matrix.length, () => this.operator as GpuOperator, this.boundary, fixed);
    // There is no host to turn to, so the device replaces residuals even where its double-single is no better than f32.
    const precision = { epsilon, extendedEpsilon: epsilon ** 2 };
    const iteration = new Iteration(A, M, runner.method, precision, penalties?.metric);
    const frame = new Frame(iteration, this.boundary, this.constraints, fixed, penalties);
    const recordings = [
      record((ops) => frame.open(ops)),
      record((ops) => iteration.step(ops)),
      record((ops) => frame.close(ops)),
    ];
    return { frame, recordings, commands: Commands.for(this.machine, recordings) };
  }
}
