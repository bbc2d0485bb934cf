import { In, Out } from '../lib/arrays';
import { addEntries, dotOfEntries, plusProduct, scaleEntries, sumOfLanes, weighEntries } from '../lib/cpu/vectors';

/** All the work on this many entries is done before the next, so that its passes meet in the first cache. */
const TILE = 256;

/**
 * Linear combinations in order, then dot products. `program` has the number of each. Then for each combination come
 * its result, the number of its terms and their vectors, and for each dot its two vectors, and 1 if only the signs of
 * the second count. `coefficients` has those of all terms. A chunk's dots go to its `room` entries of `partials`.
 */
export function combineVectors(
  first: i32,
  last: i32,
  _thread: i32,
  program: In<u32>,
  coefficients: In<f64>,
  chunk: i32,
  room: i32,
  partials: Out<f64>,
): void {
  const combinations = program[0] as i32;
  const dots = program[1] as i32;
  const sums = partials.at((first / chunk) * room);
  for (let d = 0; d < dots; d++) sums[d] = 0;
  for (let start = first; start < last; start += TILE) {
    const count = min(TILE, last - start);
    let rest = program.from(2);
    for (let c = 0, term = 0; c < combinations; c++) {
      const terms = rest[1] as i32;
      combineTile(vectorAt(rest, 0, start), terms, coefficients.from(term), rest.from(2), start, count);
      term += terms;
      rest = rest.from(2 + terms);
    }
    let d = 0;
    for (; d + 4 <= dots && fourShareAVector(rest); d += 4, rest = rest.from(4 * 3))
      addFourDots(rest, start, count, sums.at(d));
    for (; d < dots; d++, rest = rest.from(3)) {
      const a = vectorAt(rest, 0, start);
      const b = vectorAt(rest, 1, start);
      sums.add(d, rest[2] === 1 ? dotWithSigns(a, b, count) : dotOfEntries(a, b, count));
    }
  }
}

/** The k-th of a list of vectors, from entry `start` on. */
function vectorAt(vectors: In<u32>, k: i32, start: i32): Out<f64> {
  return changetype<Out<f64>>(vectors[k]).at(start);
}

/** out = sum_k c_k vectors_k. Only the first term may be `out` itself. */
function combineTile(out: Out<f64>, terms: i32, c: In<f64>, vectors: In<u32>, start: i32, count: i32): void {
  if (terms === 0) out.clear(0, count);
  else if (terms === 1) scaleEntries(c[0], vectorAt(vectors, 0, start), out, count);
  else addEntries(c[0], vectorAt(vectors, 0, start), c[1], vectorAt(vectors, 1, start), out, count);
  let k = 2;
  for (; k + 4 <= terms; k += 4) addFourTerms(out, c.from(k), vectors.from(k), start, count);
  for (; k < terms; k++) addEntries(1, out, c[k], vectorAt(vectors, k, start), out, count);
}

/** out += sum_k c_k vectors_k, for k < 4. A Krylov basis comes from memory, which serves several streams quicker. */
function addFourTerms(out: Out<f64>, c: In<f64>, vectors: In<u32>, start: i32, count: i32): void {
  const v0 = vectorAt(vectors, 0, start);
  const v1 = vectorAt(vectors, 1, start);
  const v2 = vectorAt(vectors, 2, start);
  const v3 = vectorAt(vectors, 3, start);
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    const c0 = c.splat(0);
    const c1 = c.splat(1);
    const c2 = c.splat(2);
    const c3 = c.splat(3);
    for (; i + 2 <= count; i += 2) {
      const half = plusProduct(plusProduct(out.vector(i), c0, v0.vector(i)), c1, v1.vector(i));
      out.setVector(i, plusProduct(plusProduct(half, c2, v2.vector(i)), c3, v3.vector(i)));
    }
  }
  for (; i < count; i++) out[i] = out[i] + c[0] * v0[i] + c[1] * v1[i] + c[2] * v2[i] + c[3] * v3[i];
}

/** Whether the next four dots of a program are plain, and have the same second vector, as in a projection. */
function fourShareAVector(dots: In<u32>): bool {
  for (let d = 0; d < 4; d++) if (dots[3 * d + 1] !== dots[1] || dots[3 * d + 2] !== 0) return false;
  return true;
}

/** Adds four such dots to `sums`, in one pass. */
function addFourDots(dots: In<u32>, start: i32, count: i32, sums: Out<f64>): void {
  const a0 = vectorAt(dots, 0, start);
  const a1 = vectorAt(dots, 3, start);
  const a2 = vectorAt(dots, 6, start);
  const a3 = vectorAt(dots, 9, start);
  const b = vectorAt(dots, 1, start);
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (; i + 2 <= count; i += 2) {
      const shared = b.vector(i);
      sum0 = plusProduct(sum0, a0.vector(i), shared);
      sum1 = plusProduct(sum1, a1.vector(i), shared);
      sum2 = plusProduct(sum2, a2.vector(i), shared);
      sum3 = plusProduct(sum3, a3.vector(i), shared);
    }
    sums.add(0, sumOfLanes(sum0));
    sums.add(1, sumOfLanes(sum1));
    sums.add(2, sumOfLanes(sum2));
    sums.add(3, sumOfLanes(sum3));
  }
  if (i === count) return;
  for (let d = 0; d < 4; d++) sums.add(d, dotOfEntries(vectorAt(dots, 3 * d, start + i), b.from(i), count - i));
}

function dotWithSigns(a: In<f64>, b: In<f64>, count: i32): f64 {
  let sum = 0.0;
  for (let i = 0; i < count; i++) sum += a[i] * (b[i] > 0 ? 1.0 : b[i] < 0 ? -1.0 : b[i]);
  return sum;
}

/** out = scale_0 W b, where W has row-major blocks of `size` x `size` on its diagonal. The range counts blocks. */
export function diagonalProduct(
  first: i32,
  last: i32,
  _thread: i32,
  W: In<f64>,
  size: i32,
  scale: In<f64>,
  b: In<f64>,
  out: Out<f64>,
): void {
  const start = first * size;
  weighEntries(W.from(start * size), size, scale[0], b.from(start), out.at(start), (last - first) * size);
}
