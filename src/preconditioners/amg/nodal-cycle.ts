// Set-up's own multigrid, for a scalar Laplacian that acts on each of a node's two or three numbers.
import { operator } from '../../backend/operands.js';
import { type Csr, diagonal } from '../../matrix/csr.js';
import { inParallel, once, rowsOf } from '../../wasm/call.js';
import { zeros } from '../../wasm/scope.js';
import { buildHierarchy } from './hierarchy.js';

/** Coarsening goes on until sweeps alone solve a level. */
const RULES = { maxLevels: 25, coarsenTarget: 4, minCoarsenRate: 1.2, accumulate: 'successive' } as const;

/** y += factor A x */
export function addNodalProduct(y: Float64Array, factor: number, A: Csr, x: Float64Array): Float64Array {
  inParallel('addNodalProduct', rowsOf(A), A, x.length / A.cols, factor, x, y);
  return y;
}

/** A symmetric V-cycle with Gauss-Seidel sweeps, which improves x towards L x = b. */
export function nodalCycle(L: Csr, size: number): (b: Float64Array, x: Float64Array) => Float64Array {
  const start = { definite: true, dynamic: false, report() {} };
  const levels = buildHierarchy(operator(L), start, { type: 'smoothed-aggregation' }, RULES);
  const rooms = [L, ...levels.map(({ coarse }) => coarse.matrix)].map((A) => {
    const [defect, b, x] = [0, 1, 2].map(() => zeros(Float64Array, size * A.rows));
    return { A, D: diagonal(A), defect, b, x };
  });
  return function cycle(b, x, depth = 0) {
    const [{ A, D, defect }, coarser] = rooms.slice(depth);
    once('sweepNodes', A, D, size, 0, b, x);
    if (coarser) {
      defect.set(b);
      addNodalProduct(coarser.b.fill(0), 1, levels[depth].R.matrix, addNodalProduct(defect, -1, A, x));
      addNodalProduct(x, 1, levels[depth].P.matrix, cycle(coarser.b, coarser.x.fill(0), depth + 1));
    }
    once('sweepNodes', A, D, size, 1, b, x);
    return x;
  };
}
