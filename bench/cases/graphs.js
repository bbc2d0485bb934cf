// Networks, and a dense row.
import { Entries, generator, noise } from './assembly.js';
import { diffusion } from './grids.js';

/** The Laplacian of a network of m vertices, each new one tied to 3 others in proportion to their degrees. Singular. */
export const powerLawGraph = (m) => grownGraph(m, () => 3);

/** PageRank as (I - 0.85 P) x = 1/m, for m pages whose 6 links favour a few. The columns are dominant, not the rows. */
export function pageRank(m) {
  const A = new Entries();
  const random = generator(2);
  for (let from = 0; from < m; from++) {
    A.add(from, from, 1);
    for (let link = 0; link < 6; link++) A.add(Math.floor(m * random() ** 3), from, -0.85 / 6);
  }
  return { ...A.toCsr(m), b: new Float64Array(m).fill(1 / m) };
}

/** Pure Neumann Poisson on m^3 cells, with one Lagrange multiplier for a zero mean: a full last row and column. */
export function meanMultiplier(m) {
  const n = m ** 3;
  const A = diffusion([m, m, m], { wall: 0 });
  for (let i = 0; i < n; i++) A.addBoth(n, i, 1 / m ** 2);
  return { ...A.toCsr(n + 1), b: noise(n + 1).fill(0, n) };
}

function grownGraph(n, edgesOf) {
  const random = generator(1);
  const A = new Entries();
  const ends = [0];
  for (let i = 1; i < n; i++) {
    const before = ends.length;
    for (let edge = edgesOf(random); edge > 0; edge--) {
      const j = ends[Math.floor(before * random())];
      A.addSquare([i, j], [1, -1], 1);
      ends.push(i, j);
    }
  }
  return { ...A.toCsr(n), b: new Float64Array(n).fill(1, n - 2).fill(-1, n - 1) };
}
