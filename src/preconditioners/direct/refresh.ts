// The dense inverse on the GPU, by Gauss-Jordan elimination in tiles of 4 x 4.
import { vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { toScalar } from '../../matrix/blocks.js';
import type { Csr } from '../../matrix/csr.js';
import { trace } from '../../matrix/permute.js';

export function refreshInverse(A: Csr, inverse: Csr, regularisedRows: readonly number[], refresher: Refresher): void {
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
      terms.push(...(colIdx[k] === i && regularisedRows.includes(i) ? [term, term] : [term]));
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
  refresher.gather(given, places, refresher.target(inverse.values));
}
