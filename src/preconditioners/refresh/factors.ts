// ILU(0) and the dense inverse.
import { vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, find } from '../../matrix/csr.js';
import { placesIn, trace } from '../../matrix/permute.js';
import type { DenseInverse } from '../direct/direct.js';
import type { IluPlan } from '../ilu/ilu.js';

export function refreshFactors({ A, pattern, factors, omega }: IluPlan, refresher: Refresher): void {
  const size = A.matrix.blockRows;
  const area = size * size;
  const places = placesIn(pattern.sequence);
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

  refresher.scatter(refresher.vector(A.matrix.values), positions(A.matrix), work);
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

export function refreshInverse(A: Csr, { inverse, springs }: DenseInverse, refresher: Refresher): void {
  const { rows: n, rowPtr, colIdx } = toScalar(A);
  const tiles = Math.ceil(n / 4);
  /** Tiles lie row by row, and each holds its columns one after another. */
  const place = (i: number, j: number): number => 16 * ((i >> 2) * tiles + (j >> 2)) + 4 * (j % 4) + (i % 4);
  const [original, ...stages] = [0, 1, 2].map(() => vector('tiles', 16 * tiles * tiles));
  const sources = trace(A, toScalar);
  const terms: { from: number; to: number }[] = [];
  for (let i = 0; i < n; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const term = { from: sources[k], to: place(i, colIdx[k]) };
      terms.push(...(colIdx[k] === i && springs.includes(i) ? [term, term] : [term]));
    }
  }
  const [from, to] = (['from', 'to'] as const).map((end) => Int32Array.from(terms, (term) => term[end]));
  refresher.scatter(refresher.vector(A.values), to, original, 1, from);
  let given = original;
  for (let first = 0; first < tiles; given = stages[first++ % 2]) {
    // Of the original, a step reads one tile.
    const more = { settings: { four: 4 }, fields: { first, length: tiles }, share: 2 / 3 };
    refresher.run('inverse', tiles * tiles, { original, given, out: stages[first % 2] }, more);
  }
  const places = Int32Array.from({ length: n * n }, (_, e) => place(Math.floor(e / n), e % n));
  refresher.gather(given, places, refresher.target(inverse.matrix.values));
}
