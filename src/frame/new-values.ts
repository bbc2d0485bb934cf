import { blockDiagonal, type Vector, vector } from '../backend/operands.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import type { Assembly } from '../matrix/assemble.js';
import { toBlocks } from '../matrix/blocks.js';
import { range } from '../matrix/csr.js';
import { gather, permute, trace } from '../matrix/permute.js';
import type { Setup } from '../setup/setup.js';

/** Records the way from values in the order in which the caller gave them to the working matrix. Returns their vector. */
export function takeValues({ system, order, plan }: Setup, { positions }: Assembly, refresher: Refresher): Vector {
  const { entries, scaling } = system;
  const { matrix } = plan.A;
  const working = refresher.target(matrix.values);
  if (matrix.values === entries.values && !positions) return working;

  const entryOf = positions ?? range(entries.values.length);
  const sources = trace(entries, (A) =>
    order ? permute(toBlocks(A, matrix.blockRows), order) : toBlocks(A, matrix.blockRows),
  );
  const placeOf = new Int32Array(entries.values.length);
  for (let place = 0; place < sources.length; place++) if (sources[place] >= 0) placeOf[sources[place]] = place;
  const targets = gather(placeOf, entryOf);
  const given = vector('given values', entryOf.length);
  if (!scaling.rows) refresher.scatter(given, targets, working, scaling.uniform);
  else {
    const scales = new Float64Array(entries.values.length);
    for (const [i, own] of scaling.rows.entries()) scales.fill(own, entries.rowPtr[i], entries.rowPtr[i + 1]);
    const scaled = vector('scaled values', given.length);
    refresher.ops.scale(blockDiagonal('scales', { values: gather(scales, entryOf), size: 1 }), 1, given, scaled);
    refresher.scatter(scaled, targets, working);
  }
  return given;
}
