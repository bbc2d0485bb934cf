import { extendedVector } from '../../backend/operands.js';
import { checkPair } from '../../backend/webgpu/bindings.js';
import { DeviceContext } from '../../backend/webgpu/context.js';
import { isSoftware } from '../../backend/webgpu/device.js';
import { bytesOf, checkBinding } from '../../backend/webgpu/memory.js';
import { ReadBack } from '../../backend/webgpu/read-back.js';
import { VcycleError } from '../../errors.js';
import type { FrameSettings } from '../../frame/frame-solver.js';
import type { Monitor } from '../../monitor.js';
import type { HostField } from '../lines.js';
import { type Shape, volumeOf } from '../stencil.js';
import { CallOrder } from './call-order.js';
import { checkField, type DeviceField, isTexture } from './device-field.js';
import { type GridReport, LoadedGrid } from './loaded-grid.js';
import { canHold } from './operands.js';
import { RecordedGrid } from './recorded-grid.js';
import { isOnHost, type Name, type Named, type Source } from './sources.js';

/** A grid solver's side for data that stays on the GPU. It goes on while the form of the sources changes. */
export class GridFrames {
  private readonly order = new CallOrder();
  private loaded?: LoadedGrid;
  /** How the last frame of an earlier form ended, and the forms that are kept until that has been read. */
  private earlierReport?: Promise<GridReport | undefined>;
  private readonly retired = new Set<LoadedGrid>();

  static async on(device: GPUDevice, shape: Shape, sources: Named<Source>): Promise<GridFrames> {
    const context = DeviceContext.of(device);
    const cells = volumeOf(shape.size);
    checkBinding(`a solution of ${cells} cells`, bytesOf(extendedVector('x', cells)), context);
    context.inSoftware ??= await isSoftware(device);
    return new GridFrames(context, shape, sources);
  }

  private constructor(
    private readonly context: DeviceContext,
    private readonly shape: Shape,
    private sources: Named<Source>,
  ) {}

  get gpuBytes(): number {
    return this.loaded?.machine.gpuBytes ?? 0;
  }

  /** Leaves `encode` and `encodeUpdate` nothing to compile. Without it, they load at their first use. */
  async prepare(monitor: Monitor): Promise<void> {
    const { context, shape, sources } = this;
    this.loaded = await LoadedGrid.prepare(context, shape, new RecordedGrid(shape, sources), monitor);
    this.update(sources);
    await monitor.pause(this.loaded.machine.faults.check());
  }

  encode(encoder: GPUCommandEncoder, given: Record<'b' | 'x', unknown>, settings: FrameSettings): void {
    const [b, x] = this.checkVectors(given);
    const loaded = this.loaded ?? this.load(this.sources);
    this.order.enter(encoder);
    loaded.encode(encoder, b, x, settings);
  }

  encodeUpdate(encoder: GPUCommandEncoder, sources: Named<Source>): void {
    const loaded = this.holding(sources) ?? this.load(sources);
    this.order.enter(encoder);
    loaded.encodeUpdate(encoder, sources);
    this.sources = sources;
  }

  update(sources: Named<Source>): void {
    const loaded = this.holding(sources);
    if (loaded) this.order.add(loaded.machine, (encoder) => loaded.encodeUpdate(encoder, sources));
    else if (this.loaded || ![...sources.values()].every(isOnHost)) this.load(sources);
    this.sources = sources;
  }

  /** The coefficients as of this call, of which some are on the GPU. */
  async readValues(monitor: Monitor): Promise<Named<HostField>> {
    const { sources } = this;
    const loaded = this.loaded as LoadedGrid;
    const names = [...sources].flatMap(([name, source]) => (isOnHost(source) ? [] : [name]));
    const read = new ReadBack(
      loaded.machine,
      names.map((name) => loaded.regionOf(name)),
    );
    try {
      await this.order.add(loaded.machine, (encoder) => read.copy(encoder));
      const arrays = await monitor.unlessAborted(read.result());
      return new Map([...(sources as Named<HostField>), ...names.map((name, n) => [name, arrays[n]] as const)]);
    } finally {
      read.destroy();
    }
  }

  async readReport(): Promise<GridReport | undefined> {
    const earlier = this.earlierReport;
    return (await this.loaded?.readReport()) ?? earlier;
  }

  assertSound(): void {
    if (this.context.lost) throw this.context.lost;
    this.loaded?.machine.assertUsable();
  }

  close(): void {
    for (const loaded of [this.loaded, ...this.retired]) loaded?.destroy();
  }

  private holding(sources: Named<Source>): LoadedGrid | undefined {
    return this.loaded && canHold(this.loaded.recorded.fields, sources) ? this.loaded : undefined;
  }

  /** A coefficient that has changed once is likely to change again, so it gets a vector even if it is a number. */
  private load(sources: Named<Source>): LoadedGrid {
    const { context, shape, loaded: old } = this;
    const varies = (name: Name): boolean => {
      const field = old?.recorded.fields.get(name);
      return field !== undefined && field !== sources.get(name);
    };
    const loaded = LoadedGrid.now(context, shape, new RecordedGrid(shape, sources, varies));
    this.loaded = loaded;
    this.order.add(loaded.machine, (encoder) => loaded.encodeUpdate(encoder, sources));
    if (old) this.retire(old);
    return loaded;
  }

  /** The caller's encoder may still refer to it, until they next await. */
  private retire(old: LoadedGrid): void {
    const earlier = this.earlierReport;
    this.retired.add(old);
    this.earlierReport = Promise.resolve()
      .then(async () => (await old.readReport()) ?? earlier)
      .finally(() => {
        this.retired.delete(old);
        old.destroy();
      });
    // A fault is reported to whoever asks for the status.
    this.earlierReport.catch(() => {});
  }

  private checkVectors(given: Record<'b' | 'x', unknown>): DeviceField[] {
    const { size, dimension } = this.shape;
    const { device } = this.context;
    const [b, x] = (['b', 'x'] as const).map((name) => checkField(name, given?.[name], size, dimension, device));
    if (b === x)
      throw new VcycleError(
        'invalid-buffer',
        'Textures b and x are the same, so the result would overwrite the input.',
      );
    if (isTexture(b) || isTexture(x)) return [b, x];
    return checkPair(given as never, ['b', 'x'], { length: volumeOf(size), blockSize: 1 }, device);
  }
}
