import type { Backend, Machine } from '../backend/backend.js';
import type { Recording } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { norm, scaled, unitScale } from '../matrix/vectors.js';
import { build } from '../preconditioners/table.js';
import { type Prepared, scaleRows } from './system.js';

/** A preconditioner on its own, loaded on a back end. */
export class Application {
  static async load(prepared: Prepared, backend: Backend): Promise<Application> {
    const [d, v] = ['d', 'v'].map((name) => vector(name, prepared.system.entries.rows));
    const recording = record((ops) => build(prepared.plan).apply(ops, d, v));
    return new Application(prepared, await backend.load([recording]), recording, d, v);
  }

  private constructor(
    readonly prepared: Prepared,
    readonly machine: Machine,
    private readonly recording: Recording,
    private readonly d: Vector,
    private readonly v: Vector,
  ) {}

  /** M^-1 d, for the caller's unscaled matrix. */
  async apply(d: Float64Array): Promise<Float64Array> {
    const { system, plan } = this.prepared;
    // Every preconditioner but the identity scales with the rows that it was made from.
    const rhs = plan.type === 'none' ? d : scaleRows(system, d.slice());
    const unit = unitScale(norm(rhs));
    this.machine.write(this.d, scaled(rhs, unit));
    await this.machine.run(this.recording);
    const [v] = (await this.machine.read(this.v)).vectors;
    return scaled(v, 1 / unit, v);
  }
}
