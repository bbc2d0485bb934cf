// ILU(0) on the GPU: a dispatch eliminates all the rows of one colour.
import { vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { type Csr, find } from '../../matrix/csr.js';
import type { Factors } from './factors.js';
import type { FactorPattern } from './symbolic.js';

export function refreshFactors(
  A: Csr,
  pattern: FactorPattern,
  factors: Factors,
  omega: number,
  refresher: Refresher,
): void {
  const size = A.blockRows;
  const area = size * size;
  const { places } = pattern;
  const work = vector('factors', pattern.colIdx.length * area);
  const values = (blocks: Int32Array): Int32Array =>
    Int32Array.from({ length: blocks.length * area }, (_, e) => blocks[Math.floor(e / area)] * area + (e % area));
  /** Where in `work` each value of a matrix in A's numbering lies. */
  function positions({ rows, rowPtr, colIdx }: Csr): Int32Array {
    const blocks = new Int32Array(colIdx.length);
    for (let i = 0; i < rows; i++)
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) blocks[k] = find(pattern, places[i], places[colIdx[k]]);
    return values(blocks);
  }

  refresher.scatter(refresher.vector(A.values), positions(A), work);
  const { start, members } = factors.lower.schedule.levels;
  const buffers = { rows: members.map((row) => places[row]), pattern: refresher.pattern(pattern), factors: work };
  for (let level = 0; level + 1 < start.length; level++) {
    const count = start[level + 1] - start[level];
    const share = count / members.length;
    refresher.run('ilu', count, buffers, { settings: { B: size }, fields: { origin: start[level] }, share });
  }
  const [lower, upper] = [factors.lower.matrix, factors.upper.matrix];
  refresher.gather(work, positions(lower), refresher.target(lower.values));
  refresher.gather(work, positions(upper), refresher.target(upper.values), 1 / omega);
  refresher.gather(
    work,
    values(places.map((place) => pattern.pivots[place])),
    refresher.target(factors.W.values),
    omega,
  );
}
