// The null vectors that the caller names.
import { type Csr, fromDense, transpose } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { termSizes } from '../matrix/residual.js';
import { addScaled, dot, norm, scaled, unitScale, weightedNorm } from '../matrix/vectors.js';
import { invalidOption } from '../schema.js';

/** A vector that the caller names may be null only to f32 rounding. */
const CLAIMED = 1e-6;
/** With the rows equilibrated, an image larger than this is no rounding: heavy rows were hiding it. */
const HIDDEN = 1e-4;

const ADVICE = "Leave the option out; vectors that A maps only nearly to zero belong in amg's nearNullspace.";

/** An orthonormal basis of them. One that A clearly does not annihilate is an error, and a doubtful one is set aside. */
export function claimedVectors(
  A: Csr,
  vectors: Float64Array[],
  nameOf: (k: number) => string,
): { nullspace?: { right: Csr; left: Csr }; nullspaceNote?: string } {
  const basis: Float64Array[] = [];
  let nullspaceNote: string | undefined;
  for (const [k, v] of vectors.entries()) {
    const fault = `Option nullspace names ${nameOf(k)}, but A does not map it to zero`;
    const { plain, equilibrated } = imageOf(A, v);
    if (plain > CLAIMED) throw invalidOption(`${fault}. ${ADVICE}`);
    if (equilibrated > HIDDEN) {
      nullspaceNote ??= `${fault} in the rows with small entries, so it was not used. ${ADVICE}`;
      continue;
    }
    const size = norm(v);
    for (const earlier of [...basis, ...basis]) addScaled(v, -dot(earlier, v), earlier);
    if (norm(v) > CLAIMED * size) basis.push(scaled(v, 1 / norm(v)));
  }
  if (basis.length === 0) return { nullspaceNote };
  const mirrored = transpose(A);
  const left = basis.filter((v) => !(imageOf(mirrored, v).plain > CLAIMED));
  return { nullspace: { right: asRows(basis, A.rows), left: asRows(left, A.rows) }, nullspaceNote };
}

/** The norm of A v as a fraction of its terms'. NaN where there are no terms. */
function imageOf(A: Csr, given: Float64Array): { plain: number; equilibrated: number } {
  const v = scaled(given, unitScale(norm(given)));
  const [image, terms] = [multiplyVector(A, v), termSizes(A, v)];
  const weights = termSizes(A, new Float64Array(v.length).fill(1)).map((size) => size && 1 / size);
  return {
    plain: norm(image) / norm(terms),
    equilibrated: weightedNorm(weights, image) / weightedNorm(weights, terms),
  };
}

function asRows(vectors: Float64Array[], length: number): Csr {
  const values = new Float64Array(vectors.length * length);
  for (const [k, v] of vectors.entries()) values.set(v, k * length);
  return fromDense(vectors.length, values, length);
}
