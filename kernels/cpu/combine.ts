import { In, Out } from '../lib/arrays';
import { addEntries, dotOfEntries, scaleEntries, weighEntries } from '../lib/cpu/vectors';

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
    for (let d = 0; d < dots; d++, rest = rest.from(3)) {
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
  for (let k = 2; k < terms; k++) addEntries(1, out, c[k], vectorAt(vectors, k, start), out, count);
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
