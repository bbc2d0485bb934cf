import { VcycleError } from '../../errors.js';
import type { Loading, Machine, Meter } from '../backend.js';
import type { Recording } from '../launch.js';
import { memo } from '../memo.js';
import type { Scalar, Vector } from '../operands.js';
import type { Region } from './bindings.js';
import { WebGpuMachine } from './machine.js';
import { USAGE } from './memory.js';
import { addShaders } from './pipelines.js';
import { Port } from './port.js';
import { type Dispatch, encodePass } from './program.js';

/** One thing to encode: a recording, a copy between a vector and the caller's buffer, or a dispatch that is bound already. */
export type Command =
  | { readonly run: Recording; readonly times?: number }
  | { readonly copy: 'in' | 'out'; readonly vector: Vector; readonly region: Region }
  | { readonly dispatch: Dispatch };

/** This many encodes, each with its own numbers, can wait for a submit. */
const PENDING = 4096;
const BYTES_A_SET = 16;

/** Puts a machine's recordings into the caller's command encoder. Nothing is created after a command's first use. */
export class Commands {
  private readonly port = memo((vector: Vector) => new Port(this.machine, vector));
  private numbers?: GPUBuffer;
  private sets = 0;

  private constructor(readonly machine: WebGpuMachine) {}

  /** Commands for more recordings on a machine's matrices. `extraScalars` get a place though no recording uses them. */
  static for(machine: WebGpuMachine, recordings: readonly Recording[], extraScalars: readonly Scalar[] = []): Commands {
    admit(recordings);
    return new Commands(machine.branch(recordings, extraScalars));
  }

  /** The same with no long task, and with the recordings' shaders compiled in the background. */
  static async prepare(
    machine: WebGpuMachine,
    recordings: readonly Recording[],
    extraScalars: readonly Scalar[],
    loading: Loading,
  ): Promise<Commands> {
    admit(recordings);
    return new Commands(await machine.loadBranch(recordings, extraScalars, loading));
  }

  /**
   * Sets up to four elements of a scalar array. A write to the queue would take effect before the whole
   * submit, so each set of numbers gets a place of its own, and is copied in the order of the commands.
   */
  set(encoder: GPUCommandEncoder, array: Scalar, values: readonly number[]): void {
    const { memory } = this.machine;
    this.machine.assertUsable();
    this.numbers ??= memory.allocate('encoded settings', PENDING * BYTES_A_SET, USAGE.copySource);
    const offset = BYTES_A_SET * (this.sets++ % PENDING);
    memory.write(this.numbers, Float32Array.from(values), offset);
    const { buffer, offset: target } = this.machine.placeOf(array);
    encoder.copyBufferToBuffer(this.numbers, offset, buffer, target, 4 * values.length);
  }

  /** One compute pass, unless the caller's own code comes in between. Returns the cost of what cannot be skipped. */
  encode(encoder: GPUCommandEncoder, commands: readonly Command[]): Omit<Meter, 'readbacks'> {
    const { machine } = this;
    machine.assertUsable();
    const before = { ...machine.meter };
    const pass: Dispatch[] = [];
    for (const command of commands) {
      if ('dispatch' in command) {
        pass.push(command.dispatch);
        machine.meter.dispatches++;
        machine.meter.bytesMoved += command.dispatch.bytes ?? 0;
        continue;
      }
      if ('copy' in command) {
        pass.push(...this.port(command.vector).copy(command.copy, command.region));
        machine.meter.dispatches++;
        machine.meter.bytesMoved += command.region.size + 4 * command.vector.length;
        continue;
      }
      const { run, times = 1 } = command;
      const { runs, externals } = machine.account(run, times);
      for (let round = 0; round < times; round++) {
        for (const [n, dispatches] of runs.entries()) {
          for (const dispatch of dispatches) pass.push(dispatch);
          if (n === externals.length) break;
          encodePass(encoder, pass.splice(0));
          machine.encodeExternal(encoder, externals[n]);
        }
      }
    }
    encodePass(encoder, pass);
    return {
      dispatches: machine.meter.dispatches - before.dispatches,
      bytesMoved: machine.meter.bytesMoved - before.bytesMoved,
    };
  }

  submit(commands: readonly Command[]): void {
    this.machine.submit((encoder) => this.encode(encoder, commands));
  }
}

/** Refuses recordings that cannot be encoded, and makes known the shaders that only frames use. */
function admit(recordings: readonly Recording[]): void {
  if (recordings.flat().some((launch) => launch.kind === 'external' && !launch.encode)) {
    throw new VcycleError(
      'unsupported',
      'Your preconditioner runs on the CPU, so it cannot be encoded. Give it an encode method.',
    );
  }
  addShaders(
    import.meta.glob<string>(
      ['../../../shaders/frame/*.wgsl', '!**/label-matrix.wgsl', '../../../shaders/refresh/each.wgsl'],
      {
        query: '?raw',
        import: 'default',
        eager: true,
      },
    ),
  );
}

export function onWebGpu(machine: Machine): WebGpuMachine {
  if (machine instanceof WebGpuMachine) return machine;
  throw needsWebGpu();
}

export const needsWebGpu = (): VcycleError =>
  new VcycleError(
    'unsupported',
    'Encoding needs WebGPU, but this runs on the CPU. Create it with your own GPUDevice as the option device.',
  );

export function checkEncoder(encoder: unknown): void {
  if (typeof (encoder as GPUCommandEncoder | undefined)?.beginComputePass === 'function') return;
  throw new VcycleError('invalid-buffer', 'The first argument must be a GPUCommandEncoder that has no pass open.');
}
