import { VcycleError } from '../../errors.js';
import { Pipeline } from './pipelines.js';
import type { Settings } from './template.js';

const contexts = new WeakMap<GPUDevice, DeviceContext>();

/** What all solvers on one device share: compiled pipelines, and the news of its loss. */
export class DeviceContext {
  readonly device: GPUDevice;
  /** The most bytes that one binding can hold. */
  readonly bindingLimit: number;
  lost?: VcycleError;
  /** Whether a solver's pipelines have been compiled here, most of which the next will share. */
  warm = false;
  /** False once a serial sweep has failed its self-test. */
  serialSweeps = true;
  /** Whether the adapter emulates a GPU. Known from the first load on. */
  inSoftware?: boolean;
  private readonly pipelines = new Map<string, Pipeline>();
  private readonly waiting = new Set<(error: VcycleError) => void>();

  static of(device: GPUDevice): DeviceContext {
    const context = contexts.get(device) ?? new DeviceContext(device);
    contexts.set(device, context);
    return context;
  }

  private constructor(device: GPUDevice) {
    this.device = device;
    this.bindingLimit = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
    device.lost.then(({ reason, message }) => this.lose(message || reason));
  }

  /** Notes the loss, which wgpu may show in a failed read-back long before it says so. */
  lose(cause: string): VcycleError {
    this.lost ??= new VcycleError(
      'device-lost',
      `The WebGPU device was lost (${cause}). Create a new solver, on a new device.`,
    );
    for (const reject of this.waiting) reject(this.lost);
    return this.lost;
  }

  pipeline(shader: string, settings: Settings): Pipeline {
    const key = shader + JSON.stringify(settings);
    const pipeline = this.pipelines.get(key) ?? new Pipeline(this.device, shader, settings);
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  /** Settles as `work` does, or rejects as soon as the device is lost. */
  unlessLost<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.lost) reject(this.lost);
      this.waiting.add(reject);
      work.then(resolve, reject).finally(() => this.waiting.delete(reject));
    });
  }

  /** The device's loss, if that is what caused `error`. Some implementations report it a moment later. */
  async blame(error: unknown): Promise<unknown> {
    await this.unlessLost(this.device.queue.onSubmittedWorkDone()).catch(() => {});
    return this.lost ?? error;
  }

  /**
   * Starts to catch the device's errors. The function returned stops, and promises the fault, if any. Nothing may be
   * awaited in between: error scopes belong to the device, which others use too.
   */
  openErrorScopes(): () => Promise<VcycleError | undefined> {
    const { device } = this;
    const filters: GPUErrorFilter[] = ['validation', 'internal', 'out-of-memory'];
    for (const filter of filters) device.pushErrorScope(filter);
    return async () => {
      // A scope rejects only on a lost device, which is reported on its own.
      const scopes = filters.map(() => device.popErrorScope().catch(() => null));
      const [memory, internal, validation] = await Promise.all(scopes);
      if (memory) {
        const advice = "Destroy solvers that are no longer needed, or use backend: 'cpu'.";
        return new VcycleError('out-of-memory', `The GPU is out of memory (${memory.message.trim()}). ${advice}`);
      }
      const fault = internal ?? validation;
      return fault ? new VcycleError('device-error', `The GPU reported an error: ${fault.message}`) : undefined;
    };
  }
}
