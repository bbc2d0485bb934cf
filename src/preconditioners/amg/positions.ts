// A solid's node positions x, from its stiffness matrix alone. For each skew W, the rotation W x is a null vector of A.
// So x is one of B = sum of W^T A W, whose blocks are trace(A_ij) I - A_ij^T, and but for translations it is the only
// one. B is close to the scalar Laplacian of the blocks' traces, so a few steps with that one's multigrid find x.
import { distances } from '../../graph/adjacency.js';
import { type Csr, csr, height } from '../../matrix/csr.js';
import { multiplyVector } from '../../matrix/multiply.js';
import { addScaled, dot, scaled } from '../../matrix/vectors.js';
import { inOrder, inParallel, rowsOf } from '../../wasm/call.js';
import { pin, reserve, shorten, withScratch, zeros } from '../../wasm/scope.js';
import { dirichletUnknowns } from './dirichlet.js';
import { addNodalProduct, nodalCycle } from './nodal-cycle.js';
import { type RowSum, shareOf } from './row-sums.js';

/** Keeps a Laplacian's diagonal above rounding where a whole body is coarsened to one node. */
const SHIFT = 1e-9;
/** A row whose sum is over this much of its diagonal is at a support, or has a mass that makes rotations stiff. */
const BALANCED = 1e-3;
/** In a solid, a block differs by over this much from any multiple of its row's diagonal block. */
const DIRECTED = 0.1;
/** These leave a millionth or so of the supports' flow. */
const CLOSING_CYCLES = 12;
/** Most bodies take 8 to 12 steps to this residual, and then iterate as with their true positions. */
const TOLERANCE = 3e-3;
const MAX_STEPS = 24;
/** Positions have a Rayleigh quotient near 0, and a vector that is strained throughout has one near 1. */
const MAX_QUOTIENT = 0.03;

/** Whether translations are null, and a coupling's stiffness depends on its direction, as no vector Laplacian's does. */
export function looksSolid({ rowPtr, values, blockRows: size }: Csr, sample: readonly RowSum[]): boolean {
  const isSolid = ({ row, sum, own }: RowSum): boolean => {
    let [all, along] = [0, 0];
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const block = values.subarray(k * own.length, (k + 1) * own.length);
      const square = dot(block, block);
      // The diagonal block would drown the others.
      if (square === dot(own, own)) continue;
      all += square;
      along += dot(block, own) ** 2 / dot(own, own);
    }
    return dot(sum, sum) < BALANCED ** 2 * dot(own, own) && all - along > DIRECTED ** 2 * all;
  };
  return (size === 2 || size === 3) && shareOf(sample, isSolid) > 0.5;
}

/** The positions, up to a shift and a scale. Absent if A has no rotations for null vectors. */
export function findPositions(A: Csr): Float64Array | undefined {
  return withScratch(() => {
    pin(A);
    const size = A.blockRows;
    const [isHeld, isAtSupport] = [dirichletUnknowns(A), zeros(Uint8Array, A.rows)];
    const B = csr(A, zeros(Float64Array, A.values.length), size);
    const L = csr(A, zeros(Float64Array, A.colIdx.length));
    inParallel('formPositionOperators', rowsOf(A), A, isHeld, SHIFT, BALANCED, B.values, L.values, isAtSupport);
    withScratch(() => closeSupports(B, L, isAtSupport));
    const x = lowestMode(B, L);
    if (x) inParallel('placeHeldNodes', rowsOf(A), A, isHeld, x);
    return x;
  });
}

/**
 * Makes B that of a free body. The skew parts of its blocks are a flow that circles on the body's surface, and a
 * support cuts it, which leaves B's diagonal blocks skew there. A potential flow over the support's nodes closes it.
 */
function closeSupports(B: Csr, L: Csr, isAtSupport: Uint8Array): void {
  const size = B.blockRows;
  const [nodes, placeOf] = [[] as number[], new Int32Array(B.rows).fill(-1)];
  let room = 0;
  for (let i = 0; i < B.rows; i++) {
    if (!isAtSupport[i]) continue;
    placeOf[i] = nodes.push(i) - 1;
    room += B.rowPtr[i + 1] - B.rowPtr[i];
  }
  const rows = nodes.length;
  if (rows === 0) return;
  const [rowPtr, colIdx, weights] = [
    zeros(Int32Array, rows + 1),
    reserve(Int32Array, room),
    reserve(Float64Array, room),
  ];
  const [excess, potential] = [zeros(Float64Array, size * rows), zeros(Float64Array, size * rows)];
  inOrder('formSupportLaplacian', rowsOf(B), B, placeOf, SHIFT, rowPtr, colIdx, weights, excess);
  const pattern = { rows, cols: rows, rowPtr, colIdx: shorten(colIdx, rowPtr[rows]) };
  const cycle = nodalCycle(csr(pattern, shorten(weights, rowPtr[rows])), size);
  for (let step = 0; step < CLOSING_CYCLES; step++) cycle(excess, potential);
  inParallel('addSupportFlow', rowsOf(B), B, placeOf, potential, B.values, L.values);
}

/** Minimises x^T B x / x^T M x by conjugate gradients (Bradbury and Fletcher 1966), where M^-1 is a cycle on L. */
function lowestMode(B: Csr, L: Csr): Float64Array | undefined {
  const size = B.blockRows;
  const cycle = nodalCycle(L, size);
  const [x, Mx, Bx, p, Mp, Bp, r, z] = Array.from({ length: 8 }, () => zeros(Float64Array, height(B)));
  // Distances grow evenly along a slender body, as its positions do. Their direction is a guess, along no diagonal.
  const hops = distances(B);
  for (let e = 0; e < z.length; e++) z[e] = hops[Math.floor(e / size)] * (5 - (e % size));
  multiplyVector(B, cycle(addNodalProduct(Mx, 1, L, z), x), Bx);
  for (let step = 0, older = 0; ; step++) {
    const xMx = dot(x, Mx);
    const quotient = dot(x, Bx) / xMx;
    if (!(xMx > 0 && quotient > -MAX_QUOTIENT)) return undefined;
    r.set(Bx);
    const overlap = dot(addScaled(r, -quotient, Mx), z);
    const square = dot(r, cycle(r, z.fill(0)));
    if (square / xMx < TOLERANCE ** 2 || step === MAX_STEPS) return quotient < MAX_QUOTIENT ? x : undefined;
    const beta = step && Math.max(0, (square - overlap) / older);
    older = square;
    addScaled(scaled(p, beta, p), 1, z);
    addScaled(scaled(Mp, beta, Mp), 1, r);
    multiplyVector(B, p, Bp);
    // The quotient of x + alpha p is least at a root of a alpha^2 + b alpha + slope.
    const [pMp, slope] = [dot(p, Mp) / xMx, dot(p, r) / xMx];
    const b = dot(p, Bp) / xMx - quotient * pMp;
    const a = (b * dot(p, Mx)) / xMx - slope * pMp;
    const alpha = (-2 * slope) / (b + Math.sqrt(b * b - 4 * a * slope));
    addScaled(x, alpha, p);
    addScaled(Mx, alpha, Mp);
    addScaled(Bx, alpha, Bp);
  }
}
