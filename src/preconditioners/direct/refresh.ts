// The dense inverse on the GPU, by Gauss-Jordan elimination in tiles of 4 x 4.
import { vector } from '../../backend/operands.js';
import { WORKGROUP } from '../../backend/webgpu/packed.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { toScalar } from '../../matrix/blocks.js';
import type { Csr } from '../../matrix/csr.js';
import { trace } from '../../matrix/permute.js';

/** The tiles along a workgroup's panel, whose unknowns one dispatch eliminates. */
const SIDE = Math.sqrt(WORKGROUP);

export function refreshInverse(A: Csr, inverse: Csr, regularisedRows: readonly number[], refresher: Refresher): void {
  const { rows: n, rowPtr, colIdx } = toScalar(A);
  // The shader wants a copy of the diagonal in a last column.
  const tiles = SIDE * Math.ceil((n + 1) / (4 * SIDE));
  const last = 4 * tiles - 1;
  /** Tiles lie row by row, and each holds its columns one after another. */
  const place = (i: number, j: number): number => 16 * ((i >> 2) * tiles + (j >> 2)) + 4 * (j % 4) + (i % 4);
  const sources = trace(A, toScalar);
  const [from, to]: number[][] = [[], []];
  for (let i = 0; i < n; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const columns = colIdx[k] === i ? [i, last, ...regularisedRows.filter((row) => row === i)] : [colIdx[k]];
      for (const j of columns) {
        from.push(sources[k]);
        to.push(place(i, j));
      }
    }
  }
  const [original, ...stages] = [0, 1, 2].map(() => vector('tiles', 16 * tiles * tiles));
  refresher.scatter(refresher.vector(A.values), Int32Array.from(to), original, 1, Int32Array.from(from));
  let given = original;
  for (let step = 0; 4 * SIDE * step < n; given = stages[step++ % 2]) {
    // Of the original, a step reads a few tiles.
    const more = { settings: { four: 4, side: SIDE }, fields: { first: SIDE * step, length: tiles }, share: 2 / 3 };
    refresher.run('inverse', tiles * tiles, { original, given, out: stages[step % 2] }, more);
  }
  const places = Int32Array.from({ length: n * n }, (_, e) => place(Math.floor(e / n), e % n));
  refresher.gather(given, places, refresher.target(inverse.values));
}
