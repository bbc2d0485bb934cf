import type { Recording } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { type BufferBinding, checkPair, type Shape } from '../backend/webgpu/bindings.js';
import { Commands, checkEncoder, onWebGpu } from '../backend/webgpu/commands.js';
import type { LoadedSetup } from '../runtime/loaded-setup.js';
import type { PreconditionerRunner } from '../runtime/preconditioner-runner.js';
import { isScaled } from '../system/scaling.js';
import { boundaryOf, shapeOf } from './boundary.js';
import { addMatrixFrameShaders } from './shaders.js';

/** A preconditioner on the caller's buffers. */
export class EncodedPreconditioner {
  private readonly given: Vector;
  private readonly v: Vector;
  private readonly shape: Shape;
  private readonly recording: Recording;
  private readonly commands: Commands;

  constructor({ setup, M, machine, runner: { d, v } }: LoadedSetup<PreconditionerRunner>) {
    addMatrixFrameShaders();
    const { into, intoRows, outOf } = boundaryOf(setup);
    this.given = vector('given', d.length);
    this.recording = record((ops) => {
      // Each move is a dispatch, which most systems can do without.
      if (!setup.order && !isScaled(setup.system.scaling)) {
        M.apply(ops, this.given, v);
        return;
      }
      (setup.plan.ignoresScale ? into : intoRows)(ops, this.given, d);
      M.apply(ops, d, this.given);
      outOf(ops, this.given, v);
    });
    this.v = v;
    this.shape = shapeOf(setup);
    this.commands = Commands.for(onWebGpu(machine), [this.recording]);
  }

  encode(encoder: GPUCommandEncoder, buffers: { d: BufferBinding; v: BufferBinding }): void {
    const { given, recording, commands } = this;
    checkEncoder(encoder);
    const [d, v] = checkPair(buffers, ['d', 'v'], this.shape, commands.machine.context.device);
    commands.encode(encoder, [
      { copy: 'in', vector: given, region: d },
      { run: recording },
      { copy: 'out', vector: this.v, region: v },
    ]);
  }
}
