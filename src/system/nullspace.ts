import { components } from '../graph/components.js';
import { accumulate, type Csr, csr, fromDense } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { gather } from '../matrix/permute.js';
import type { Properties } from '../matrix/properties.js';
import { copyFinite } from '../matrix/validate.js';
import { equalArrays, norm, scaled } from '../matrix/vectors.js';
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
/** How well a part's rows sum to zero. */
const [NOT, NEARLY, EXACTLY] = [0, 1, 2];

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
  const parts = multiplyVector(basis, v);
  for (let n = 0; n < rows; n++) for (let k = rowPtr[n]; k < rowPtr[n + 1]; k++) v[colIdx[k]] -= parts[n] * values[k];
  return norm(parts);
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
function sumsVanish({ rows, rowPtr, colIdx, values }: Csr, partOf: Int32Array, count: number): Uint8Array {
  const vanish = new Uint8Array(count).fill(EXACTLY);
  for (let i = 0; i < rows; i++) {
    if (!vanish[partOf[i]]) continue;
    let sum = 0;
    let size = 0;
    let isF32 = true;
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (partOf[colIdx[k]] < 0) continue;
      sum += values[k];
      size += Math.abs(values[k]);
      isF32 &&= Math.fround(values[k]) === values[k];
    }
    if (Math.abs(sum) > ROUNDING * size)
      vanish[partOf[i]] = isF32 && Math.abs(sum) <= F32_ROUNDING * size ? NEARLY : NOT;
  }
  return vanish;
}

/** For each part, 1 if all its columns sum to zero over its own rows. */
function columnSumsVanish({ rows, rowPtr, colIdx, values }: Csr, partOf: Int32Array, count: number): Uint8Array {
  const [sums, sizes] = [new Float64Array(rows), new Float64Array(rows)];
  for (let i = 0; i < rows; i++) {
    if (partOf[i] < 0) continue;
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      sums[colIdx[k]] += values[k];
      sizes[colIdx[k]] += Math.abs(values[k]);
    }
  }
  const vanish = new Uint8Array(count).fill(1);
  for (let j = 0; j < rows; j++) if (partOf[j] >= 0 && Math.abs(sums[j]) > ROUNDING * sizes[j]) vanish[partOf[j]] = 0;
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
