// Sparse stand-ins for the Schur complement S = B A^-1 G - C. D is the diagonal of A.
import { VcycleError } from '../../errors.js';
import { sum } from '../../matrix/algebra.js';
import { type Csr, csr, diagonal, entryOf } from '../../matrix/csr.js';
import { dot, largest, noise, scaled } from '../../matrix/vectors.js';
import type { Choice } from '../definition.js';
import { type Blocks, oneEntryARow, rowLength, subset } from './blocks.js';
import { ODD_SHARE } from './constraints.js';
import type { Block } from './inner.js';
import { diagonalOfProduct, thinIndices, thinProduct } from './products.js';

export interface Approximation {
  /** S^-1 is taken as the sum of a preconditioner for each of these matrices. */
  readonly terms: readonly Pick<Block, 'matrix' | 'choice' | 'accurate'>[];
  /** Given where the first term X stands for X B D^-1 A D^-1 G X: the entries of D^-1. */
  readonly commutator?: Float64Array;
  /** What takes the place of A and G. */
  readonly augmented?: Pick<Blocks, 'A' | 'G'>;
}

export interface Request {
  /** The caller's preconditioner for the complement. */
  readonly choice?: Choice;
  /** Whether S must have A's sign, and its preconditioner be symmetric. */
  readonly definite: boolean;
  /** Replaces v by about A^-1 v. */
  readonly solve: (v: Float64Array) => void;
}

/** Constraints that hold less than this share of the primary unknowns lie on a boundary or an interface. */
const INTERFACE_SHARE = 0.5;
/** A penalty this many times the diagonal holds a constraint well, and is still no trouble to AMG. */
const PENALTY = 4;
/** The most entries that one constraint's penalty may add to A. Mortar elements in 3D stay below it. */
const MAX_PENALTY_FILL = 48 ** 2;
/** A stabilisation is about the size of diag(B D^-1 G). A C this many times larger is a diffusion of its own. */
const LARGE_C = 4;
/** Where no more than this share of A is stiffness, its mass alone accounts for S. */
const SLIGHT_STIFFNESS = 0.5;
const LEAST_STIFFNESS = 1e-3;
/** The `convection` of a flow at a Reynolds number of about 50, from which the commutator repays its two cycles. */
const STRONG_CONVECTION = 2;
/** The rows from which a mean is taken. */
const SAMPLES = 500;

/** Looks at what kind of system the blocks make. */
export function approximate(blocks: Blocks, { choice, definite, solve }: Request): Approximation {
  const { A, G, B, C } = blocks;
  const [D, own] = [diagonal(A), diagonal(C)];
  const mean = meanOf(D) || 1;
  const inverse = D.map((entry) => 1 / (entry || mean));
  const coupling = diagonalOfProduct(B, inverse, G);
  // Then this is no saddle point but two coupled fields, and C outweighs the rest of S.
  const isCoupledField = dot(own, coupling) > 0 && !own.includes(0);
  const sign = isCoupledField && definite ? 1 : -1;
  const withC = (S: Csr): Csr => (C.values.length > 0 ? sum(S, C, sign) : S);
  if (choice) return { terms: [{ matrix: withC(thinProduct(B, inverse, G)), choice }] };
  if (isCoupledField) return { terms: [{ matrix: csr(C, scaled(C.values, sign)) }] };

  fillGaps(coupling, own, blocks);
  const isDiffusive = Math.abs(meanOf(own)) > LARGE_C * Math.abs(meanOf(coupling)) && C.values.length > C.rows;
  if (!isDiffusive && wantsAugmenting(blocks, D)) return augment(blocks, coupling, own);

  // S^-1 has a term for rough pressures, as in Stokes flow, and one for smooth ones, as in Darcy flow (Cahouet and
  // Chabard 1988). The second lumps A^-1 to its row sums, which measure mass, friction and the nearness of walls alike.
  const mobility = new Float64Array(A.rows).fill(1);
  solve(mobility);
  const gains = mobility.map((entry, i) => Math.min(Math.abs(entry * D[i]) || 1, A.rows ** 2));
  const rough = (entries: Float64Array) => ({
    matrix: withC(oneEntryARow(entries)),
    choice: isDiffusive ? undefined : 'jacobi',
  });
  // The least-squares commutator (Elman, Howle, Shadid, Shuttleworth and Tuminaro 2006) squares the error of its cycle.
  const withCommutator = (...more: Approximation['terms']): Approximation => ({
    terms: [{ matrix: withC(thinProduct(B, inverse, G)), accurate: true }, ...more],
    commutator: inverse,
  });
  if (!definite && convection(A, D, gains) > STRONG_CONVECTION) return withCommutator(rough(coupling));
  const weights = gains.map((gain, i) => Math.max(gain, 1) * inverse[i]);
  const stiffness = diagonalOfProduct(B, weights, G).map((entry, i) =>
    entry ? Math.max(1 - coupling[i] / entry, LEAST_STIFFNESS) : 1,
  );
  const isStiff = largest(stiffness) > SLIGHT_STIFFNESS;
  if (isStiff && C.values.length === 0 && takesMeans(B)) return withCommutator();
  const smooth = { matrix: withC(thinProduct(B, weights, G)), accurate: !isStiff };
  return { terms: isStiff ? [smooth, rough(coupling.map((entry, i) => entry / stiffness[i]))] : [smooth] };
}

/** Whether most rows have one sign. They are then no derivatives, as a divergence's rows are. */
function takesMeans({ rows, rowPtr, values }: Csr): boolean {
  let mixed = 0;
  for (let i = 0; i < rows; i++) {
    let k = rowPtr[i];
    while (k < rowPtr[i + 1] && values[k] > 0 === values[rowPtr[i]] > 0) k++;
    if (k < rowPtr[i + 1]) mixed++;
  }
  return 2 * mixed < rows;
}

const meanOf = (v: Float64Array): number => v.reduce((total, entry) => total + entry, 0) / v.length;

/** Gives the mean coupling to the odd constraint that has none, and refuses a matrix with many such. */
function fillGaps(coupling: Float64Array, own: Float64Array, { B, C }: Blocks): void {
  const gaps = subset(B.rows, (i) => coupling[i] === 0 && own[i] === 0).members;
  const unmatched = gaps.filter((i) => rowLength(B, i) + rowLength(C, i) > 0).length;
  if (unmatched > Math.ceil(ODD_SHARE * B.rows) || gaps.length === B.rows) {
    throw new VcycleError(
      'unsuitable-matrix',
      `Preconditioner 'schur' needs a saddle point, but ${gaps.length} of the ${B.rows} constraints have a zero diagonal, and no primary unknown in both their row and their column. Give other constraints, or try { type: 'ilut' } or 'direct', which pivot.`,
    );
  }
  const mean = meanOf(coupling) || 1;
  for (const i of gaps) coupling[i] = mean;
}

/** Whether the constraints hold few of the unknowns that are not prescribed, or some that A does not hold at all. */
function wantsAugmenting({ A, G }: Blocks, D: Float64Array): boolean {
  let [held, free] = [0, 0];
  for (let i = 0; i < A.rows; i++) {
    const isHeld = rowLength(G, i) > 0;
    if (isHeld && D[i] === 0) return true;
    if (isHeld) held++;
    if (isHeld || rowLength(A, i) > 1) free++;
  }
  return held < INTERFACE_SHARE * free;
}

/**
 * The augmented Lagrangian (Golub and Greif 2003). A + G W^-1 B is regular even where only the constraints hold A,
 * and its complement is close to the diagonal W.
 */
function augment({ A, G, B }: Blocks, coupling: Float64Array, own: Float64Array): Approximation {
  const isThin = thinIndices(G, B, MAX_PENALTY_FILL);
  const W = coupling.map((entry, i) => entry / (isThin(i) ? PENALTY : 1) - own[i]);
  const weights = W.map((entry, i) => (isThin(i) ? 1 / entry : 0));
  // G W^-1 times the constraints' rows is added to the others, which changes their G and their right-hand side.
  const factors = weights.map((weight, i) => (weight ? 2 + own[i] * weight : 1));
  return {
    terms: [{ matrix: oneEntryARow(W), choice: 'jacobi' }],
    augmented: {
      A: sum(A, thinProduct(G, weights, B), 1),
      G: csr(
        G,
        G.values.map((entry, k) => entry * factors[G.colIdx[k]]),
      ),
    },
  };
}

/** The mean Péclet number of a cell, times the cells that A^-1 reaches across. Dirichlet unknowns do not count. */
function convection(A: Csr, D: Float64Array, gains: Float64Array): number {
  const { rows, rowPtr, colIdx, values } = A;
  let [total, count] = [0, 0];
  for (const t of noise(SAMPLES)) {
    const i = Math.floor(((1 + t) / 2) * rows);
    if (rowLength(A, i) < 2) continue;
    let skew = 0;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      if (rowLength(A, colIdx[k]) > 1) skew += Math.abs(values[k] - entryOf(A, colIdx[k], i)) / 2;
    total += (skew / Math.abs(D[i])) * Math.sqrt(gains[i]);
    count++;
  }
  return total / count;
}
