import { blockDiagonal, type Vector, vector } from '../backend/operands.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import type { Assembly } from '../matrix/assemble.js';
import { toBlocks } from '../matrix/blocks.js';
import { type Csr, find, range } from '../matrix/csr.js';
import { gather, permute, trace } from '../matrix/permute.js';
import type { Setup } from '../setup/setup.js';
import { rowScales, weighRows } from '../system/scaling.js';
import type { System } from '../system/system.js';

/** A matrix on the pattern of the system's entries, in the blocks and the numbering of the working matrix. */
export function arranged({ system, blockOrder }: Setup, A: Csr): Csr {
  const blocks = toBlocks(system.order ? permute(A, system.order) : A, system.A.matrix.blockRows);
  return blockOrder ? permute(blocks, blockOrder) : blocks;
}

/**
 * Records the way from values in the order in which the caller gave them to the working matrix. Returns their vector,
 * which is `taken` if they have one already.
 */
export function takeValues(setup: Setup, assembly: Assembly, refresher: Refresher, taken?: Vector): Vector {
  const { system, plan } = setup;
  const { entries, scaling, isFixed, rowWeights } = system;
  const { matrix } = plan.A;
  const working = refresher.target(matrix.values);
  if (matrix.values === entries.values && !assembly.positions && !isFixed) return working;

  const entryOf = entriesOfGivenValues(system, assembly);
  const sources = trace(entries, (A) => arranged(setup, A));
  const placeOf = new Int32Array(entries.values.length);
  for (let place = 0; place < sources.length; place++) if (sources[place] >= 0) placeOf[sources[place]] = place;
  const targets = entryOf.map((entry) => (entry < 0 ? -1 : placeOf[entry]));
  const given = taken ?? vector('given values', entryOf.length);
  if (!scaling.rows && !rowWeights) refresher.scatter(given, targets, working, scaling.uniform);
  else {
    const scales = new Float64Array(entries.values.length);
    const factors = weighRows(rowScales(scaling, entries.rows), rowWeights);
    for (const [i, own] of factors.entries()) scales.fill(own, entries.rowPtr[i], entries.rowPtr[i + 1]);
    const values = Float64Array.from(entryOf, (entry) => scales[entry] ?? 0);
    const scaled = vector('scaled values', given.length);
    refresher.ops.scale(blockDiagonal('scales', { values, size: 1 }), 1, given, scaled);
    refresher.scatter(scaled, targets, working);
  }
  if (isFixed) {
    // No given value lands in a fixed row, so those rows are now zero.
    const contents = new Float64Array(matrix.values.length);
    for (let i = 0; i < entries.rows; i++) {
      if (!isFixed[i]) continue;
      const place = placeOf[find(entries, i, i)];
      contents[place] = matrix.values[place];
    }
    refresher.ops.combine(working, [1, working], [1, { ...vector('identity rows', contents.length), contents }]);
  }
  return given;
}

/** The system's entry that each given value is added to, or -1 in a fixed row. */
function entriesOfGivenValues({ entries, isFixed }: System, { pattern, positions }: Assembly): Int32Array {
  const entryOf = range(pattern.colIdx.length);
  // A fixed row may have gained a diagonal entry, which moves the rows after it.
  for (let i = 0; isFixed && i < pattern.rows; i++) {
    const shift = entries.rowPtr[i] - pattern.rowPtr[i];
    for (let k = pattern.rowPtr[i]; k < pattern.rowPtr[i + 1]; k++) entryOf[k] = isFixed[i] ? -1 : k + shift;
  }
  return positions ? gather(entryOf, positions) : entryOf;
}
