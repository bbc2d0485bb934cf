// Sparse stand-ins for the Schur complement S = B A^-1 G - C. D is the diagonal of A.
import { VcycleError } from '../../errors.js';
import { sum } from '../../matrix/algebra.js';
import { type Csr, csr, diagonal, transpose } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import { multiplyVector } from '../../matrix/multiply.js';
import { noise, scaled } from '../../matrix/vectors.js';
import type { Choice } from '../definition.js';
import { type Blocks, oneEntryARow, rowLength, submatrix, subset } from './blocks.js';
import { entryOf, hasEntries, ODD_SHARE } from './constraints.js';

export interface Approximation extends Pick<Blocks, 'A' | 'G'> {
  /** S^-1 is taken as the sum of preconditioners for these matrices. The default is AMG. */
  readonly terms: readonly { readonly S: Csr; readonly choice?: Choice }[];
}

/** An unknown that ties more others than this would fill a product. Those of 3D quadratic pressures stay below it. */
const MAX_FAN = 128;
/** Constraints that hold less than this share of the primary unknowns lie on a boundary or an interface. */
const INTERFACE_SHARE = 0.5;
/** A penalty this many times the diagonal holds a constraint well, and is still no trouble to AMG. */
const PENALTY = 4;
/** A stabilisation is about the size of diag(B D^-1 G). A C this many times larger is a diffusion of its own. */
const LARGE_C = 4;

/** What to set up for the two blocks: `choice` on B D^-1 G - C, or else what suits the kind of system. */
export function approximate(blocks: Blocks, choice?: Choice): Approximation {
  const { A, G, B, C } = blocks;
  const D = diagonal(A);
  const inverse = invertOrAverage(D);
  const sparseProduct = (scale: number): Csr => sum(thinProduct(B, scaled(inverse, scale), G), C, -1);
  if (choice) return { A, G, terms: [{ S: sparseProduct(1), choice }] };

  const own = diagonal(C);
  const coupling = diagonalOfProduct(B, inverse, G);
  fillGaps(coupling, own, B);
  const held = subset(A.rows, (i) => rowLength(G, i)).members.length;
  const isDiffusive = sizeOf(own) > LARGE_C * sizeOf(coupling) && C.values.length > C.rows;
  if (D.includes(0) || (held < INTERFACE_SHARE * A.rows && !isDiffusive)) return augmented(blocks, coupling, own);

  // Cahouet and Chabard 1988: each of A's two parts, stiffness and mass, gives a term of S^-1.
  const mass = massShare(A, D);
  const terms = [];
  if (mass < 1) {
    const S = sum(oneEntryARow(coupling), C, -1);
    terms.push({ S: csr(S, scaled(S.values, 1 / (1 - mass))), choice: isDiffusive ? undefined : 'jacobi' });
  }
  if (mass * C.rows > 1) terms.push({ S: sparseProduct(1 / mass) });
  return { A, G, terms };
}

/**
 * The augmented Lagrangian (Golub and Greif 2003). A + G W^-1 B is regular even where only the constraints hold A,
 * and its complement is close to the diagonal W.
 */
function augmented({ A, G, B }: Blocks, coupling: Float64Array, own: Float64Array): Approximation {
  const columns = transpose(G);
  const isShort = (i: number): boolean => rowLength(B, i) * rowLength(columns, i) <= MAX_FAN ** 2;
  const W = coupling.map((entry, i) => entry / (isShort(i) ? PENALTY : 1) - own[i]);
  const weights = W.map((entry, i) => (isShort(i) && entry ? 1 / entry : 0));
  // Adding G W^-1 times the constraints' rows to the others changes their right-hand side and G too.
  const values = G.values.map((entry, k) => {
    const i = G.colIdx[k];
    return weights[i] ? entry * (2 + own[i] * weights[i]) : entry;
  });
  return {
    A: sum(A, thinProduct(G, weights, B), 1),
    G: csr(G, values),
    terms: [{ S: oneEntryARow(W), choice: 'jacobi' }],
  };
}

/** L diag(weights) R. An inner index that would fill it gives only to the diagonal. */
function thinProduct(L: Csr, weights: Float64Array, R: Csr): Csr {
  const columns = transpose(L);
  const thin = subset(R.rows, (j) => weights[j] && rowLength(columns, j) * rowLength(R, j) <= MAX_FAN ** 2);
  const middle = oneEntryARow(weights);
  if (thin.members.length === R.rows) return galerkin(L, middle, R);
  const rest = weights.map((weight, j) => (thin.places[j] < 0 ? weight : 0));
  const kept = submatrix(middle, thin, thin);
  const all = subset(L.rows, () => true);
  return sum(
    galerkin(submatrix(L, all, thin), kept, submatrix(R, thin, all)),
    oneEntryARow(diagonalOfProduct(L, rest, R)),
    1,
  );
}

/** The diagonal of L diag(weights) R. */
function diagonalOfProduct({ rows, rowPtr, colIdx, values }: Csr, weights: Float64Array, R: Csr): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++)
      sums[i] += values[k] * weights[colIdx[k]] * entryOf(R, colIdx[k], i);
  }
  return sums;
}

const sizeOf = (v: Float64Array): number => v.reduce((total, entry) => total + Math.abs(entry), 0);
const meanOf = (v: Float64Array): number => v.reduce((total, entry) => total + entry, 0) / v.length;

function invertOrAverage(D: Float64Array): Float64Array {
  const mean = meanOf(D) || 1;
  return D.map((entry) => 1 / (entry || mean));
}

/** Gives the mean coupling to the odd constraint that has none, and refuses a matrix with many such. */
function fillGaps(coupling: Float64Array, own: Float64Array, B: Csr): void {
  const gaps = subset(B.rows, (i) => coupling[i] === 0 && own[i] === 0).members;
  const unmatched = gaps.filter((i) => hasEntries(B, i)).length;
  if (unmatched > Math.ceil(ODD_SHARE * B.rows) || gaps.length === B.rows) {
    throw new VcycleError(
      'unsuitable-matrix',
      `Preconditioner 'schur' needs a saddle point, but ${gaps.length} of the ${B.rows} constraints have a zero diagonal, and no primary unknown in both their row and their column. Give other constraints, or try { type: 'ilut' } or 'direct', which pivot.`,
    );
  }
  const mean = meanOf(coupling) || 1;
  for (const i of gaps) coupling[i] = mean;
}

/** This many rows are enough for a quartile. */
const SAMPLES = 1000;

/**
 * How much of A's diagonal is mass rather than stiffness, from 0 to 1: the lower quartile of (A x)_i / (D x)_i for a
 * smooth x. That is a constant after one l1-Jacobi sweep, on the rows where it survives, which a bubble's is not.
 */
function massShare(A: Csr, D: Float64Array): number {
  const { rows, rowPtr, values } = A;
  const x = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let [total, size] = [0, 0];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      total += values[k];
      size += Math.abs(values[k]);
    }
    x[i] = 1 - Math.abs(total) / size;
  }
  const product = multiplyVector(A, x);
  const { members } = subset(rows, (i) => x[i] > 0.5);
  if (members.length === 0) return 1;
  const shares = noise(SAMPLES).map((t) => {
    const i = members[Math.floor(((1 + t) / 2) * members.length)];
    return product[i] / (D[i] * x[i]);
  });
  return Math.min(1, Math.max(0, shares.sort()[SAMPLES / 4]));
}
