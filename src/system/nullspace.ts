import { components } from '../graph/components.js';
import { accumulate, type Csr, csr, fromDense } from '../matrix/csr.js';
import { gather } from '../matrix/permute.js';
import type { Properties } from '../matrix/properties.js';
import { copyFinite } from '../matrix/validate.js';
import { equalArrays, norm, scaled } from '../matrix/vectors.js';
import { inOrder, rowsOf } from '../wasm/call.js';
import { zeros } from '../wasm/scope.js';
import { claimedVectors } from './claimed-vectors.js';
import { detailedBalance } from './detailed-balance.js';

/** `'auto'` finds each connected part of the matrix whose rows sum to zero. */
export type NullspaceChoice = 'auto' | 'constant' | 'none' | readonly ArrayLike<number>[];

/** Orthonormal vectors, as the rows of sparse matrices. */
export interface Nullspace {
  /** A v = 0. The solution is kept orthogonal to these. */
  readonly right: Csr;
  /** v A = 0, as far as known. A right-hand side that is not orthogonal to these has no solution. */
  readonly left: Csr;
  /** Whether `left` is `right`, as where A is symmetric, or conserves the plain sum of x. */
  readonly isTwoSided?: boolean;
}

export interface Singularities {
  readonly nullspace?: Nullspace;
  /** Each row's part, or -1: connected parts whose constant is a null vector, if only to the rounding of f32 values. */
  readonly floating?: Int32Array;
  /** Says which vectors of the option were set aside. */
  readonly nullspaceNote?: string;
}

/** A sum this small beside its terms is zero but for the rounding of assembly, in f64 and in f32. */
const ROUNDING = 2 ** -46;
const F32_ROUNDING = 2 ** -22;
/** How well a part's rows sum to zero. The grade between these is for the rounding of f32. */
const [NOT, EXACTLY] = [0, 2];

export function singularitiesOf(A: Csr, properties: Properties, choice: NullspaceChoice): Singularities {
  if (choice === 'none') return {};
  if (choice === 'auto') return floatingParts(A, properties);
  if (choice !== 'constant') {
    const vectors = choice.map((v, k) => copyFinite(`nullspace[${k}]`, v, A.rows, 'invalid-option'));
    return claimedVectors(A, vectors, (k) => `vector number ${k}`);
  }
  const constant = new Float64Array(A.rows).fill(1);
  for (const i of properties.dirichlet) constant[i] = 0;
  const claimed = claimedVectors(A, [constant], () => 'the constant vector');
  return { ...claimed, ...floatingParts(A, properties) };
}

/** Takes from v its part in the span of the basis, and returns that part's norm. */
export function project(basis: Csr, v: Float64Array): number {
  const { rows, rowPtr, colIdx, values } = basis;
  let size = 0;
  for (let n = 0; n < rows; n++) {
    let part = 0;
    for (let k = rowPtr[n]; k < rowPtr[n + 1]; k++) part += values[k] * v[colIdx[k]];
    for (let k = rowPtr[n]; k < rowPtr[n + 1]; k++) v[colIdx[k]] -= part * values[k];
    size = Math.hypot(size, part);
  }
  return size;
}

export const noVectors = (length: number): Csr => fromDense(0, new Float64Array(0), length);

function floatingParts(A: Csr, { dirichlet, asymmetry }: Properties): Singularities {
  const { count, of } = components(A, dirichlet);
  const vanish = sumsVanish(A, of, count);
  const floating = vanish.every((how) => how === NOT) ? undefined : of.map((part) => (vanish[part] ? part : -1));
  const floats = vanish.map((how) => Number(how === EXACTLY));
  if (!floats.includes(1) && !asymmetry) return { floating };
  const conserves = columnSumsVanish(A, of, count);
  if (!floats.includes(1) && !conserves.includes(1)) return { floating };
  const right = unitVectors(of, floats);
  if (equalArrays(floats, conserves)) return { nullspace: { right, left: right, isTwoSided: true }, floating };
  const { weights, isBalanced } = detailedBalance(
    A,
    of,
    floats.map((float, part) => float & (1 - conserves[part])),
  );
  const left = unitVectors(
    of,
    conserves.map((conserving, part) => conserving | isBalanced[part]),
    weights,
  );
  return { nullspace: { right, left }, floating };
}

/** For each part, how well all its rows sum to zero over its own columns. */
function sumsVanish(A: Csr, partOf: Int32Array, count: number): Uint8Array {
  const vanish = new Uint8Array(count).fill(EXACTLY);
  inOrder('gradeRowSums', rowsOf(A), A, partOf, ROUNDING, F32_ROUNDING, vanish);
  return vanish;
}

/** For each part, 1 if all its columns sum to zero over its own rows. */
function columnSumsVanish(A: Csr, partOf: Int32Array, count: number): Uint8Array {
  const { rows } = A;
  const [sums, sizes] = [zeros(Float64Array, rows), zeros(Float64Array, rows)];
  inOrder('sumColumns', rowsOf(A), A, partOf, sums, sizes);
  const vanish = new Uint8Array(count).fill(1);
  for (let j = 0; j < rows; j++)
    if (partOf[j] >= 0 && Math.abs(sums[j]) > ROUNDING * Math.min(sizes[j], Number.MAX_VALUE)) vanish[partOf[j]] = 0;
  return vanish;
}

/** For each chosen part, the unit vector that is zero elsewhere, and on it is constant or in proportion to `shape`. */
export function unitVectors(partOf: Int32Array, chosen: Uint8Array, shape?: Float64Array): Csr {
  const rowOf = accumulate(Int32Array.from(chosen));
  const rows = rowOf.at(-1) ?? 0;
  const rowPtr = new Int32Array(rows + 1);
  for (const part of partOf) if (chosen[part]) rowPtr[rowOf[part]]++;
  const next = accumulate(rowPtr).slice();
  const colIdx = new Int32Array(rowPtr[rows]);
  for (let i = 0; i < partOf.length; i++) if (chosen[partOf[i]]) colIdx[next[rowOf[partOf[i]] - 1]++] = i;
  const values = shape ? gather(shape, colIdx) : new Float64Array(colIdx.length).fill(1);
  for (let n = 0; n < rows; n++) {
    const v = values.subarray(rowPtr[n], rowPtr[n + 1]);
    scaled(v, 1 / norm(v), v);
  }
  return csr({ rows, cols: partOf.length, rowPtr, colIdx }, values);
}
