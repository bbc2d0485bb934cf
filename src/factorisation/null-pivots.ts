// Pivot k is d = wᵀ A v, for v = U⁻¹ e_k and w = L⁻ᵀ e_k, so the rounding of a scaled A can move it by about ε |v| |w|.
// The elimination takes for zero what is small whatever v and w are. But a null vector that is long beside its last
// entry, as a large mesh's constant or a body's rotation is, leaves a pivot well above that, and is found here.
import { norm } from '../matrix/vectors.js';
import { withScratch, zeros } from '../wasm/scope.js';
import type { Factors, Triangle } from './factors.js';
import { backwardSweep } from './substitution.js';
import { triangleEntries } from './tasks.js';

/** A matrix that was summed from elements carries a few roundings in each entry, and often the same ones. */
const ROUNDING = 8 * Number.EPSILON;
/** Only null vectors longer than 10^4 could leave a pivot above this. */
const SUSPECT = 1e-7;
/** A test costs up to a solve. They go from the smallest pivot up, and end after so many, or so many that are sound. */
const MOST_TESTS = 64;
const MOST_SOUND = 3;

type Unchecked = Omit<Factors, 'method' | 'nullPivots'>;

/** Zeros the inverses of the 1 x 1 pivots that are no more than rounding. */
export function dropRoundedPivots(factors: Unchecked): void {
  const { inverseDiagonal, inverseSubdiagonal } = factors;
  const suspects: number[] = [];
  for (let k = 0; k < inverseDiagonal.length; k++) {
    if (inverseSubdiagonal[k] !== 0) k++;
    else if (SUSPECT * Math.abs(inverseDiagonal[k]) > 1) suspects.push(k);
  }
  suspects.sort((a, b) => Math.abs(inverseDiagonal[b]) - Math.abs(inverseDiagonal[a]));
  let sound = 0;
  for (const k of suspects.slice(0, MOST_TESTS)) {
    if (isRounding(factors, k)) inverseDiagonal[k] = 0;
    else if (++sound === MOST_SOUND) return;
  }
}

/** Its whole column and row must be as small as the pivot, or dropping it would change the matrix. */
function isRounding(factors: Unchecked, k: number): boolean {
  const { lower, upper, inverseDiagonal } = factors;
  const left = nullVectorNorm(factors, lower, k);
  const right = upper === lower ? left : nullVectorNorm(factors, upper, k);
  const multiplier = Math.max(largestMultiplier(factors, lower, k), largestMultiplier(factors, upper, k));
  return multiplier / Math.abs(inverseDiagonal[k]) <= ROUNDING * left * right;
}

function nullVectorNorm(factors: Unchecked, triangle: Triangle, k: number): number {
  return withScratch(() => {
    const vector = zeros(Float64Array, factors.inverseDiagonal.length);
    vector[k] = 1;
    backwardSweep(factors, triangle, vector, 1)();
    return norm(vector);
  });
}

/** In column k of a triangle, with its diagonal of 1. */
function largestMultiplier({ fronts }: Unchecked, { values }: Triangle, k: number): number {
  const s = fronts.firstPivot.findIndex((first) => first > k) - 1;
  const height = fronts.size[s] - (k - fronts.firstPivot[s]);
  const diagonal = fronts.firstValue[s] + triangleEntries(fronts.size[s]) - triangleEntries(height);
  return values.subarray(diagonal + 1, diagonal + height).reduce((most, entry) => Math.max(most, Math.abs(entry)), 1);
}
