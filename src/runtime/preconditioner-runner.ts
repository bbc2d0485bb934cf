import type { Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import type { Recording } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { norm, scaled, unitScale } from '../matrix/vectors.js';
import type { Setup } from '../setup/setup.js';
import { fromWorking, toWorking } from '../system/renumbering.js';
import { isScaled, rowScales } from '../system/scaling.js';
import type { Purpose, Runner } from './loaded-setup.js';

/** Applies a preconditioner on its own. */
export class PreconditionerRunner implements Runner {
  readonly recordings: readonly [Recording];
  readonly d: Vector;
  readonly v: Vector;

  constructor(
    private readonly setup: Setup,
    M: Inverse,
  ) {
    [this.d, this.v] = ['d', 'v'].map((name) => vector(name, setup.system.entries.rows));
    this.recordings = [record((ops) => M.apply(ops, this.d, this.v))];
  }

  /** M^-1 d, for the caller's matrix. */
  async apply(machine: Machine, d: Float64Array): Promise<Float64Array<ArrayBuffer>> {
    const { plan, order, system } = this.setup;
    const scales = !plan.ignoresScale && isScaled(system.scaling) && rowScales(system.scaling, d.length);
    const rhs = scales ? scales.map((scale, i) => scale * d[i]) : d;
    return fromWorking(await this.applyWorking(machine, toWorking(rhs, order)), order) as Float64Array<ArrayBuffer>;
  }

  /** The same for the working matrix. */
  async applyWorking(machine: Machine, d: Float64Array): Promise<Float64Array> {
    const unit = unitScale(norm(d));
    machine.write(this.d, d, unit);
    await machine.run(this.recordings[0]);
    const [v] = (await machine.read(this.v)).vectors;
    return scaled(v, 1 / unit, v);
  }
}

export const TO_APPLY: Purpose<PreconditionerRunner> = {
  iterates: false,
  runner: (setup, M) => new PreconditionerRunner(setup, M),
};
