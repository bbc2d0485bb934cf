import { operatorsOf, type Recording } from '../../backend/launch.js';
import { memo } from '../../backend/memo.js';
import { scalar, type Vector } from '../../backend/operands.js';
import { record } from '../../backend/recorder.js';
import { type BufferBinding, checkPair, checkRegion } from '../../backend/webgpu/bindings.js';
import { Commands, checkEncoder, onWebGpu } from '../../backend/webgpu/commands.js';
import type { WebGpuMachine } from '../../backend/webgpu/machine.js';
import { Refresher } from '../../backend/webgpu/refresher.js';
import { Iteration } from '../../krylov/iteration.js';
import { matrixMap } from '../../krylov/linear-map.js';
import { METHODS } from '../../krylov/methods.js';
import type { Assembly } from '../../matrix/assemble.js';
import { refresh } from '../../preconditioners/table.js';
import type { Engine } from '../engine.js';
import { explainFrame } from '../messages.js';
import type { EncodeOptions, Tolerances } from '../options.js';
import type { EncodeStatus } from '../result.js';
import { type Boundary, boundaryOf } from './boundary.js';
import { Constraints } from './constraints.js';
import { Frame } from './frame.js';
import { type GpuOperator, matrixFree } from './matrix-free.js';
import { takeValues } from './new-values.js';

interface LoadedFrame {
  readonly frame: Frame;
  readonly recordings: readonly Recording[];
  readonly commands: Commands;
}

interface LoadedUpdate {
  readonly values: Vector;
  readonly recording: Recording;
  readonly commands: Commands;
}

/** An engine's side for data that stays on the GPU. Each part is loaded at its first use. */
export class Resident {
  private readonly machine: WebGpuMachine;
  private readonly boundary: Boundary;
  private readonly constraints: Constraints;
  private readonly frame = memo((assembled: boolean) => this.loadFrame(assembled));
  private readonly updated = scalar('updated');
  private update?: LoadedUpdate;
  private operator?: GpuOperator;
  private last?: LoadedFrame & Pick<EncodeStatus, 'dispatches' | 'bytesMoved'>;
  private updateBytesMoved = 0;

  constructor(
    private readonly engine: Engine,
    private readonly assembly: Assembly,
  ) {
    this.machine = onWebGpu(engine.machine);
    this.boundary = boundaryOf(engine.prepared);
    this.constraints = new Constraints(engine.prepared);
    const classify = record((ops) => this.constraints.classify(new Refresher(ops)));
    Commands.for(this.machine, [classify]).submit([{ run: classify }]);
  }

  encode(
    encoder: GPUCommandEncoder,
    buffers: { b: BufferBinding; x: BufferBinding },
    options: Required<Tolerances> & EncodeOptions,
  ): void {
    const { entries, scale } = this.engine.prepared.system;
    checkEncoder(encoder);
    const [b, x] = checkPair(buffers, ['b', 'x'], entries.rows, this.machine.context.device);
    this.operator = options.operator;
    const loaded = this.frame(!options.operator);
    const { frame, commands } = loaded;
    const [open, step, close] = loaded.recordings;
    commands.set(encoder, frame.settings, [options.rtol, options.atol * scale, options.maxIterations]);
    const cost = commands.encode(encoder, [
      { copy: 'in', vector: frame.b, region: b },
      { copy: 'in', vector: frame.x, region: x },
      { run: open },
      { run: step, times: options.maxIterations },
      { run: close },
      { copy: 'out', vector: frame.x, region: x },
    ]);
    this.last = { ...loaded, ...cost };
  }

  encodeUpdate(encoder: GPUCommandEncoder, buffer: BufferBinding): void {
    checkEncoder(encoder);
    const count = (this.assembly.positions ?? this.assembly.pattern.colIdx).length;
    const region = checkRegion('values', buffer, count, this.machine.context.device);
    this.update ??= this.loadUpdate();
    const { values, recording, commands } = this.update;
    this.updateBytesMoved = commands.encode(encoder, [
      { copy: 'in', vector: values, region },
      { run: recording },
    ]).bytesMoved;
  }

  /** Takes over the values that `encodeUpdate` last gave to another. */
  inherit({ update, machine }: Resident): void {
    if (update) this.machine.submit((encoder) => this.encodeUpdate(encoder, machine.memory.vector(update.values)));
  }

  /** The values of the last `encodeUpdate` that was submitted, if there was one. */
  async readValues(): Promise<Float64Array | undefined> {
    const snapshot = await this.update?.commands.machine.read(this.update.values);
    return snapshot?.get(this.updated) ? snapshot.vectors[0] : undefined;
  }

  async readStatus(): Promise<EncodeStatus | undefined> {
    const { last, updateBytesMoved } = this;
    const ending = last?.frame.ending(await last.commands.machine.read());
    if (!last || !ending) return undefined;
    const { status, iterations, residual, guardedBytes } = ending;
    return {
      converged: status === 'converged',
      status,
      message: explainFrame(status, residual, iterations),
      iterations,
      residual,
      dispatches: last.dispatches,
      bytesMoved: last.bytesMoved + guardedBytes,
      updateBytesMoved,
    };
  }

  private loadFrame(assembled: boolean): LoadedFrame {
    const { prepared, M, method, backend } = this.engine;
    const matrix = matrixMap(prepared.plan.A);
    const A = assembled ? matrix : matrixFree(matrix.length, () => this.operator as GpuOperator, this.boundary);
    // There is no host to turn to, so the device replaces residuals even where its double-single is no better than f32.
    const precision = { epsilon: backend.epsilon, extendedEpsilon: backend.epsilon ** 2 };
    const iteration = new Iteration(A, M, (problem) => METHODS[method.name](problem, method), precision);
    const frame = new Frame(iteration, this.boundary, this.constraints);
    const recordings = [
      record((ops) => frame.open(ops)),
      record((ops) => iteration.step(ops)),
      record((ops) => frame.close(ops)),
    ];
    return { frame, recordings, commands: Commands.for(this.machine, recordings) };
  }

  private loadUpdate(): LoadedUpdate {
    const { prepared, step } = this.engine;
    let values!: Vector;
    const recording = record((ops) => {
      const refresher = new Refresher(ops);
      values = takeValues(prepared, this.assembly, refresher);
      this.constraints.classify(refresher);
      refresh(prepared.plan, refresher);
      refresher.publish([prepared.plan.A, ...operatorsOf([step])]);
      ops.assign(this.updated, 1);
    });
    return { values, recording, commands: Commands.for(this.machine, [recording]) };
  }
}
