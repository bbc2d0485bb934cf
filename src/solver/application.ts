import type { Backend, Loading, Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { onWebGpu } from '../backend/webgpu/commands.js';
import { norm, scaled, unitScale } from '../matrix/vectors.js';
import { build } from '../preconditioners/table.js';
import type { Engine } from './engine.js';
import { fromWorking, type Prepared, toWorking } from './setup/prepare.js';
import { isScaled, rowScales } from './system.js';

/** A preconditioner on its own, loaded on a back end. */
export class Application {
  machine!: Machine;
  readonly d: Vector;
  readonly v: Vector;
  private readonly recording: Recording;

  static async load(prepared: Prepared, backend: Backend, loading: Loading): Promise<Application> {
    const application = new Application(prepared, build(prepared.plan));
    application.machine = await backend.load([application.recording], loading);
    return application;
  }

  /** The preconditioner of an engine on WebGPU, in the memory that it has already. */
  static beside({ prepared, M, machine }: Engine): Application {
    const application = new Application(prepared, M);
    application.machine = onWebGpu(machine).branch([application.recording]);
    return application;
  }

  private constructor(
    readonly prepared: Prepared,
    readonly M: Inverse,
  ) {
    [this.d, this.v] = ['d', 'v'].map((name) => vector(name, prepared.system.entries.rows));
    this.recording = record((ops) => M.apply(ops, this.d, this.v));
  }

  /** Every preconditioner but the identity scales with the rows that it was made from. */
  get scalesWithRows(): boolean {
    return this.prepared.plan.type !== 'none';
  }

  /** M^-1 d, for the caller's matrix. */
  async apply(d: Float64Array): Promise<Float64Array> {
    const { prepared } = this;
    const rhs =
      this.scalesWithRows && isScaled(prepared.system) ? rowScales(prepared.system).map((scale, i) => scale * d[i]) : d;
    return fromWorking(prepared, await this.applyWorking(toWorking(prepared, rhs)));
  }

  /** The same for the working matrix. */
  async applyWorking(d: Float64Array): Promise<Float64Array> {
    const unit = unitScale(norm(d));
    this.machine.write(this.d, d, unit);
    await this.machine.run(this.recording);
    const [v] = (await this.machine.read(this.v)).vectors;
    return scaled(v, 1 / unit, v);
  }
}
