import type { Meter } from '../../backend/backend.js';
import type { Vector } from '../../backend/operands.js';
import type { Region } from '../../backend/webgpu/bindings.js';
import { type Command, Commands } from '../../backend/webgpu/commands.js';
import type { DeviceContext } from '../../backend/webgpu/context.js';
import { WebGpuMachine } from '../../backend/webgpu/machine.js';
import { USAGE } from '../../backend/webgpu/memory.js';
import { AdaptiveLimit } from '../../frame/adaptive-limit.js';
import { endingOf } from '../../frame/ending.js';
import type { FrameReport, FrameSettings } from '../../frame/frame-solver.js';
import type { Monitor } from '../../monitor.js';
import type { HostField } from '../lines.js';
import type { Shape } from '../stencil.js';
import type { DeviceField } from './device-field.js';
import { Ports } from './ports.js';
import type { RecordedGrid } from './recorded-grid.js';
import { extentOf, isOnHost, NAMES, type Name, type Named, type Source } from './sources.js';

export interface GridReport extends FrameReport {
  /** A coefficient that held a value that is not allowed. */
  readonly flawed?: Name;
}

/** A grid's frames on a device, for sources of one form. */
export class LoadedGrid {
  private readonly ports: Ports;
  /** What each vector was last filled from. */
  private readonly taken = new Map<Name, Source>();
  private last?: Omit<Meter, 'readbacks'>;
  private updateBytesMoved = 0;

  /** With all that a frame can need compiled in the background. */
  static async prepare(
    context: DeviceContext,
    shape: Shape,
    recorded: RecordedGrid,
    { pause }: Monitor,
  ): Promise<LoadedGrid> {
    const machine = WebGpuMachine.empty(context);
    let loaded: LoadedGrid | undefined;
    try {
      const commands = await Commands.prepare(machine, Object.values(recorded.recordings), [], { pause });
      loaded = new LoadedGrid(shape, recorded, commands);
      await pause(loaded.ports.prepare());
      return loaded;
    } catch (error) {
      (loaded ?? machine).destroy();
      throw context.lost ?? error;
    }
  }

  /** The same on the spot. */
  static now(context: DeviceContext, shape: Shape, recorded: RecordedGrid): LoadedGrid {
    const machine = WebGpuMachine.empty(context);
    try {
      return new LoadedGrid(shape, recorded, Commands.for(machine, Object.values(recorded.recordings)));
    } catch (error) {
      machine.destroy();
      throw error;
    }
  }

  private constructor(
    private readonly shape: Shape,
    readonly recorded: RecordedGrid,
    private readonly commands: Commands,
  ) {
    const { machine } = commands;
    this.ports = machine.faults.watch(
      () => new Ports(machine, machine.placeOf(recorded.flaws).buffer, shape.dimension),
    );
  }

  get machine(): WebGpuMachine {
    return this.commands.machine;
  }

  /** Reads every source on the GPU, uploads those on the host that are new, and forms all levels. */
  encodeUpdate(encoder: GPUCommandEncoder, sources: Named<Source>): void {
    const { fields, flaws, recordings } = this.recorded;
    const { buffer: scalars, offset } = this.machine.placeOf(flaws);
    const intakes: Command[] = [];
    for (const [name, source] of sources) {
      const vector = fields.get(name) as number | Vector;
      if (typeof vector === 'number' || (isOnHost(source) && source === this.taken.get(name))) continue;
      const flaw = offset / 4 + NAMES.indexOf(name);
      const ours = { vector, extent: extentOf(name, this.shape), isCells: name === 'cells', flaw };
      encoder.clearBuffer(scalars, 4 * flaw, 4);
      intakes.push({ dispatch: this.ports.copy('in', isOnHost(source) ? this.stage(name, source) : source, ours) });
      this.taken.set(name, source);
    }
    this.updateBytesMoved = this.commands.encode(encoder, [...intakes, { run: recordings.update }]).bytesMoved;
  }

  encode(
    encoder: GPUCommandEncoder,
    b: DeviceField,
    x: DeviceField,
    { rtol, atol, maxIterations: limit }: FrameSettings,
  ): void {
    const { commands, recorded } = this;
    const { frame, recordings } = recorded;
    const maxIterations = limit instanceof AdaptiveLimit ? limit.value : limit;
    commands.set(encoder, frame.settings, [rtol, atol, maxIterations]);
    this.last = commands.encode(encoder, [
      this.copy('in', recorded.b, b),
      this.copy('in', frame.x, x),
      { run: recordings.open },
      { run: recordings.step, times: maxIterations },
      { run: recordings.close },
      this.copy('out', frame.x, x),
    ]);
    if (limit instanceof AdaptiveLimit) limit.watch(encoder, this.machine, frame.gauges);
  }

  /** Where the values of a source on the GPU are kept. */
  regionOf(name: Name): Region {
    const vector = this.recorded.fields.get(name) as Vector;
    return { buffer: this.machine.memory.vector(vector), offset: 0, size: 4 * vector.length };
  }

  /** Nothing if no frame has run. */
  async readReport(): Promise<GridReport | undefined> {
    const { last, updateBytesMoved, recorded } = this;
    const state = await this.machine.read();
    const ending = endingOf(recorded.gauges, state);
    if (!last || !ending) return undefined;
    const { guardedBytes, ...rest } = ending;
    const flawed = NAMES.find((_, n) => state.get(recorded.flawsOfFrame, n) !== 0);
    return {
      ...rest,
      flawed,
      dispatches: last.dispatches,
      bytesMoved: last.bytesMoved + guardedBytes,
      updateBytesMoved,
    };
  }

  destroy(): void {
    this.ports.destroy();
    this.machine.destroy();
  }

  private copy(direction: 'in' | 'out', vector: Vector, theirs: DeviceField): Command {
    return { dispatch: this.ports.copy(direction, theirs, { vector, extent: this.shape.size }) };
  }

  /**
   * A write to the queue would take effect before the whole submit, so the host's values get a buffer of their own.
   * It lasts until the caller next awaits, by when they have submitted.
   */
  private stage(name: Name, values: HostField): Region {
    const { context, memory } = this.machine;
    const isNumber = typeof values === 'number';
    const words = new (name === 'cells' ? Uint32Array : Float32Array)(isNumber ? [values] : values);
    const size = words.byteLength;
    const buffer = context.device.createBuffer({
      label: `vcycle new ${name}`,
      size,
      usage: USAGE.storage | USAGE.copyTarget,
    });
    memory.write(buffer, words);
    queueMicrotask(() => buffer.destroy());
    return { buffer, offset: 0, size, padding: isNumber ? { blockSize: 1, stride: 0 } : undefined };
  }
}
