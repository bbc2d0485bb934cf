import type { Region } from '../backend/webgpu/bindings.js';
import type { Commands } from '../backend/webgpu/commands.js';
import { ReadBack } from '../backend/webgpu/read-back.js';
import { Monitor } from '../monitor.js';
import type { RecordedUpdate } from './recordings.js';

export interface DeviceValues {
  /** The number of the call that gave them. */
  readonly call: number;
  readonly values: Float32Array;
}

/** A call's number is stored as two digits of this base, each exact in f32. */
const BASE = 2 ** 24;
const CALL_BYTES = 8;

/**
 * `encodeUpdate` for one set-up. The host cannot know whether an encoder is ever submitted, so the GPU keeps the
 * number of the call beside its values.
 */
export class DeviceUpdate {
  bytesMoved = 0;
  /** Reads that have been asked for, and whose copy is not yet on its way. */
  private readonly awaited = new Set<ReadBack>();

  constructor(
    private readonly recorded: RecordedUpdate,
    readonly commands: Commands,
  ) {}

  encode(encoder: GPUCommandEncoder, region: Region, call: number): void {
    // An earlier call's read must see the values before these, whether or not they are in this very encoder.
    for (const read of this.awaited) read.copy(encoder);
    this.copyAwaitedValues();
    this.commands.set(encoder, this.recorded.call, [Math.floor(call / BASE), call % BASE]);
    this.encodeValues(encoder, region);
  }

  inherit(other: DeviceUpdate): void {
    const [values, from] = other.regions();
    const [, to] = this.regions();
    this.commands.machine.submit((encoder) => {
      encoder.copyBufferToBuffer(from.buffer, from.offset, to.buffer, to.offset, CALL_BYTES);
      this.encodeValues(encoder, values);
    });
  }

  /** The values as of this call. Nothing if no update has been submitted. */
  async readValues(signal: AbortSignal): Promise<DeviceValues | undefined> {
    const read = new ReadBack(this.commands.machine, this.regions());
    this.awaited.add(read);
    try {
      // The caller may yet submit an earlier update, before they next await.
      await undefined;
      this.copyAwaitedValues();
      const [values, [high, low]] = await new Monitor({ signal }).unlessAborted(read.result());
      const call = high * BASE + low;
      return call > 0 ? { call, values } : undefined;
    } finally {
      read.destroy();
    }
  }

  async readCall(): Promise<number> {
    const { get } = await this.commands.machine.read();
    return get(this.recorded.call, 0) * BASE + get(this.recorded.call, 1);
  }

  copyAwaitedValues(): void {
    for (const read of this.awaited) read.submitCopy();
    this.awaited.clear();
  }

  private encodeValues(encoder: GPUCommandEncoder, region: Region): void {
    const commands = [{ copy: 'in', vector: this.recorded.values, region } as const, { run: this.recorded.recording }];
    this.bytesMoved = this.commands.encode(encoder, commands).bytesMoved;
  }

  private regions(): [values: Region, call: Region] {
    const { machine } = this.commands;
    return [
      { buffer: machine.memory.vector(this.recorded.values), offset: 0, size: 4 * this.recorded.values.length },
      { ...machine.placeOf(this.recorded.call), size: CALL_BYTES },
    ];
  }
}
