import { factorize, MatrixBuilder } from 'vcycle';
import { elementsOf, unitSlopeLoad } from './elements.js';
import { intrinsicDelaunay, mean } from './intrinsic.js';
import type { Mesh } from './mesh.js';
import { partsOf } from './parts.js';

export interface Geodesics {
  parts: number;
  /** The distance of each vertex along the surface. It is infinite on a part that the source is not on. */
  distancesFrom(source: number): Float64Array;
  destroy(): void;
}

/** Heat falls by a factor of e over each √t, and f64 ends at e to the -708. */
const MOST_DECAY = 600;

/** The heat method: Crane, Weischedel and Wardetzky, "Geodesics in heat" (2013). */
export async function geodesicsOn(mesh: Mesh): Promise<Geodesics> {
  const rows = mesh.positions.length / 3;
  const triangulation = intrinsicDelaunay(mesh);
  const triangles = elementsOf(triangulation);
  const { roots, rootOf, span } = partsOf(triangulation, rows);
  const t = Math.max(mean(triangulation.lengths), span / MOST_DECAY) ** 2;

  // #region shown
  // Once for each mesh: assemble two matrices, and factorise them.
  const laplacian = new MatrixBuilder({ rows });
  const mass = new MatrixBuilder({ rows });
  for (const { vertices, stiffness, area } of triangles) {
    laplacian.addElement(vertices, stiffness);
    for (const i of vertices) mass.add(i, i, area / 3);
  }
  const L = laplacian.build();
  const heat = await factorize(mass.build().add(L, t));
  const poisson = await factorize(L, { fixed: roots }); // one vertex of each part

  // For each click: let heat spread for a moment, then follow its direction.
  function solveFrom(source: number): Float64Array {
    const spark = new Float64Array(rows);
    spark[source] = 1;
    const u = heat.solve(spark);
    const phi = poisson.solve(unitSlopeLoad(triangles, u));
    return phi.map((value) => value - phi[source]);
  }
  // #endregion

  return {
    parts: roots.length,
    distancesFrom: (source) =>
      solveFrom(source).map((d, i) => (rootOf[i] === rootOf[source] ? Math.max(0, d) : Infinity)),
    destroy() {
      heat.destroy();
      poisson.destroy();
    },
  };
}
