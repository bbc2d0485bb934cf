import { fromEntries } from './matrices.js';

/** A lattice of springs along the edges and diagonals of nx x ny x nz nodes, with nothing to hold it. */
export function lattice([nx, ny, nz], stiffness = 1) {
  const place = (i) => [i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny))];
  const steps = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [1, 1, 0],
    [1, -1, 0],
    [1, 0, 1],
    [1, 0, -1],
    [0, 1, 1],
    [0, 1, -1],
  ];
  const entries = [];
  for (let i = 0; i < nx * ny * nz; i++) {
    for (const step of steps) {
      const [x, y, z] = place(i).map((at, d) => at + step[d]);
      if (x >= nx || y < 0 || y >= ny || z < 0 || z >= nz) continue;
      const j = x + nx * (y + ny * z);
      for (let k = 0; k < 9; k++) {
        const [d, e] = [Math.floor(k / 3), k % 3];
        const w = (stiffness * step[d] * step[e]) / Math.hypot(...step) ** 3;
        entries.push(
          [3 * i + d, 3 * i + e, w],
          [3 * j + d, 3 * j + e, w],
          [3 * i + d, 3 * j + e, -w],
          [3 * j + d, 3 * i + e, -w],
        );
      }
    }
  }
  const rows = 3 * nx * ny * nz;
  const unknowns = Array.from({ length: rows }, (_, k) => ({ at: place(Math.floor(k / 3)), axis: k % 3 }));
  return { matrix: (blockSize = 3) => fromEntries(rows, entries, blockSize), unknowns };
}
