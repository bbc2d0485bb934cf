import { components } from '../graph/components.js';
import { accumulate, type Csr, csr, fromDense, transpose } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { residual } from '../matrix/residual.js';
import { copyFinite } from '../matrix/validate.js';
import { addScaled, dot, norm, scaled, unitScale } from '../matrix/vectors.js';
import { invalidOption } from '../schema.js';

/** `'auto'` finds each connected part of the matrix whose rows sum to zero. */
export type NullspaceChoice = 'auto' | 'constant' | 'none' | readonly ArrayLike<number>[];

/** Orthonormal vectors, as the rows of sparse matrices. */
export interface Nullspace {
  /** A v = 0. The solution is kept orthogonal to these. */
  readonly right: Csr;
  /** v A = 0, as far as known. A right-hand side that is not orthogonal to these has no solution. */
  readonly left: Csr;
}

export interface Singularities {
  readonly nullspace?: Nullspace;
  /** Each row's part, or -1: connected parts whose constant is a null vector, if only to the rounding of f32 values. */
  readonly floating?: Int32Array;
}

/** A sum this small beside its terms is zero but for the rounding of assembly, in f64 and in f32. */
const ROUNDING = 2 ** -46;
const F32_ROUNDING = 2 ** -22;
/** How well a part's rows sum to zero. */
const [NOT, NEARLY, EXACTLY] = [0, 1, 2];
/** A vector that the caller names may be null only to f32 rounding. */
const CLAIMED = 1e-6;

export function singularitiesOf(A: Csr, dirichlet: Int32Array, choice: NullspaceChoice): Singularities {
  if (choice === 'none') return {};
  if (choice === 'auto') return floatingParts(A, dirichlet);
  if (choice !== 'constant') {
    const vectors = choice.map((v, k) => copyFinite(`nullspace[${k}]`, v, A.rows, 'invalid-option'));
    return { nullspace: claimedVectors(A, vectors) };
  }
  const constant = new Float64Array(A.rows).fill(1);
  for (const i of dirichlet) constant[i] = 0;
  const claimed = claimedVectors(A, [constant]);
  const { nullspace = claimed, floating } = floatingParts(A, dirichlet);
  return { nullspace, floating };
}

/** Takes from v its part in the span of the basis, and returns that part's norm. */
export function project(basis: Csr, v: Float64Array): number {
  const { rows, rowPtr, colIdx, values } = basis;
  const parts = multiplyVector(basis, v);
  for (let n = 0; n < rows; n++) for (let k = rowPtr[n]; k < rowPtr[n + 1]; k++) v[colIdx[k]] -= parts[n] * values[k];
  return norm(parts);
}

function floatingParts(A: Csr, dirichlet: Int32Array): Singularities {
  const { count, of } = components(A, dirichlet);
  const vanish = sumsVanish(A, of, count);
  if (vanish.every((how) => how === NOT)) return {};
  const floating = of.map((part) => (vanish[part] ? part : -1));
  const floats = vanish.map((how) => Number(how === EXACTLY));
  if (!floats.includes(1)) return { floating };
  const conserves = sumsVanish(transpose(A), of, count).map((how, part) => Number(how === EXACTLY) & floats[part]);
  return { nullspace: { right: indicators(of, floats), left: indicators(of, conserves) }, floating };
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

/** For each chosen part, the unit vector that is constant on it. */
function indicators(partOf: Int32Array, chosen: Uint8Array): Csr {
  const rowOf = accumulate(Int32Array.from(chosen));
  const rows = rowOf.at(-1) ?? 0;
  const rowPtr = new Int32Array(rows + 1);
  for (const part of partOf) if (chosen[part]) rowPtr[rowOf[part]]++;
  const next = accumulate(rowPtr).slice();
  const colIdx = new Int32Array(rowPtr[rows]);
  const values = new Float64Array(colIdx.length);
  for (let i = 0; i < partOf.length; i++) if (chosen[partOf[i]]) colIdx[next[rowOf[partOf[i]] - 1]++] = i;
  for (let n = 0; n < rows; n++) values.fill(1 / Math.sqrt(rowPtr[n + 1] - rowPtr[n]), rowPtr[n], rowPtr[n + 1]);
  return csr({ rows, cols: partOf.length, rowPtr, colIdx }, values);
}

function claimedVectors(A: Csr, vectors: Float64Array[]): Nullspace | undefined {
  const basis: Float64Array[] = [];
  for (const [k, v] of vectors.entries()) {
    if (!annihilates(A, v)) {
      const advice = "Leave the option out; vectors that are only nearly null belong in amg's nearNullspace.";
      throw invalidOption(
        `Option nullspace names a vector (number ${k}) that the matrix does not map to zero. ${advice}`,
      );
    }
    const size = norm(v);
    for (const earlier of [...basis, ...basis]) addScaled(v, -dot(earlier, v), earlier);
    if (norm(v) > CLAIMED * size) basis.push(scaled(v, 1 / norm(v)));
  }
  if (basis.length === 0) return undefined;
  const mirrored = transpose(A);
  return {
    right: asRows(basis, A.rows),
    left: asRows(
      basis.filter((v) => annihilates(mirrored, v)),
      A.rows,
    ),
  };
}

function annihilates(A: Csr, v: Float64Array): boolean {
  const [zero, image] = [0, 1].map(() => new Float64Array(A.rows));
  const terms = residual(A, v, zero, image, unitScale(norm(A.values) * norm(v)));
  return norm(image) <= CLAIMED * terms;
}

function asRows(vectors: Float64Array[], length: number): Csr {
  const values = new Float64Array(vectors.length * length);
  for (const [k, v] of vectors.entries()) values.set(v, k * length);
  return fromDense(vectors.length, values, length);
}
