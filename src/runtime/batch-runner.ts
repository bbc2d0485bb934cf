import type { Machine } from '../backend/backend.js';
import type { Inverse } from '../backend/inverse.js';
import { memo } from '../backend/memo.js';
import { vector } from '../backend/operands.js';
import { record } from '../backend/recorder.js';
import { norm, scaled, unitScale } from '../matrix/vectors.js';
import type { Setup } from '../setup/setup.js';
import type { FirstStep } from '../strategy/solve-log.js';
import { fromWorking, toWorking } from '../system/renumbering.js';
import { weighRows } from '../system/scaling.js';
import type { LoadedSolver } from './loaded-candidates.js';

const runners = new WeakMap<LoadedSolver, BatchRunner>();

/** Applies a preconditioner to several residuals at once, on the machine that has it loaded. */
export class BatchRunner {
  private readonly loadedFor = memo((count: number) => {
    const { rows } = this.setup.system.entries;
    const [d, v] = ['d', 'v'].map((name) => Array.from({ length: count }, () => vector(name, rows)));
    const recording = record((ops) => this.applyMany(ops, d, v));
    return { d, v, recording, machine: this.machine.branch([recording]) };
  });

  /** Absent unless the preconditioner gains from that. */
  static of(loaded: LoadedSolver): BatchRunner | undefined {
    const { setup, M, machine } = loaded;
    if (M.applyMany && !runners.has(loaded)) runners.set(loaded, new BatchRunner(setup, M.applyMany, machine));
    return runners.get(loaded);
  }

  private constructor(
    private readonly setup: Setup,
    private readonly applyMany: NonNullable<Inverse['applyMany']>,
    private readonly machine: Machine,
  ) {}

  /** M^-1 r for each r, which is zero in the Dirichlet rows. Each gets an equal share of the cost. */
  async steps(residuals: readonly Float64Array[]): Promise<FirstStep[]> {
    const { order, system } = this.setup;
    const { d, v, recording, machine } = this.loadedFor(residuals.length);
    const weighted = residuals.map((r) => weighRows(r, system.rowWeights));
    const units = weighted.map((r) => unitScale(norm(r)));
    const before = machine.meter.bytesMoved;
    for (const [k, r] of weighted.entries()) machine.write(d[k], toWorking(r, order), units[k]);
    await machine.run(recording);
    const { vectors } = await machine.read(...v);
    const bytesMoved = Math.round((machine.meter.bytesMoved - before) / residuals.length);
    return vectors.map((x, k) => ({
      correction: fromWorking(scaled(x, system.scaling.uniform / units[k], x), order),
      meter: { dispatches: recording.length, readbacks: 0, bytesMoved },
    }));
  }
}
