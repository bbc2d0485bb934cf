// The dense inverse on the GPU, by Gauss-Jordan elimination in tiles.
import { vector } from '../../backend/operands.js';
import { WORKGROUP } from '../../backend/webgpu/packed.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { toScalar } from '../../matrix/blocks.js';
import type { Csr } from '../../matrix/csr.js';
import { trace } from '../../matrix/permute.js';

/** A dispatch eliminates this many unknowns. A workgroup needs a thread for each column of two tiles, and one more. */
const TILE = 28;

export function refreshInverse(A: Csr, inverse: Csr, regularisedRows: readonly number[], refresher: Refresher): void {
  const { rows: n, rowPtr, colIdx } = toScalar(A);
  // The shader wants a copy of the diagonal in a last column.
  const tiles = Math.ceil((n + 1) / TILE);
  const length = TILE * tiles;
  const sources = trace(A, toScalar);
  const [from, to]: number[][] = [[], []];
  for (let i = 0; i < n; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const columns = colIdx[k] === i ? [i, length - 1, ...regularisedRows.filter((row) => row === i)] : [colIdx[k]];
      for (const j of columns) {
        from.push(sources[k]);
        to.push(i * length + j);
      }
    }
  }
  const [original, ...stages] = [0, 1, 2].map(() => vector('dense matrix', length * length));
  refresher.scatter(refresher.vector(A.values), Int32Array.from(to), original, 1, Int32Array.from(from));
  let given = original;
  for (let first = 0; first * TILE < n; given = stages[first++ % 2]) {
    // Of the original, a step reads a few entries.
    const more = { settings: { tile: TILE }, fields: { first, length }, share: 2 / 3 };
    refresher.run('inverse', WORKGROUP * tiles * tiles, { original, given, out: stages[first % 2] }, more);
  }
  const places = Int32Array.from({ length: n * n }, (_, e) => Math.floor(e / n) * length + (e % n));
  refresher.gather(given, places, refresher.target(inverse.values));
}
