// Loops over the first `count` entries of vectors.
import { In, Out } from '../arrays';

/** An absent array has the address 0. */
export function isPresent(array: In<f64>): bool {
  return changetype<usize>(array) !== 0;
}

export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + a b, in each lane. */
export function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** out = a x */
export function scaleEntries(a: f64, x: In<f64>, out: Out<f64>, count: i32): void {
  let i = 0;
  if (ASC_FEATURE_SIMD) for (; i + 2 <= count; i += 2) out.setVector(i, f64x2.mul(f64x2.splat(a), x.vector(i)));
  for (; i < count; i++) out[i] = a * x[i];
}

/** out = a x + b y */
export function addEntries(a: f64, x: In<f64>, b: f64, y: In<f64>, out: Out<f64>, count: i32): void {
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    const aTwice = f64x2.splat(a);
    const bTwice = f64x2.splat(b);
    for (; i + 4 <= count; i += 4) {
      out.setVector(i, plusProduct(f64x2.mul(aTwice, x.vector(i)), bTwice, y.vector(i)));
      out.setVector(i + 2, plusProduct(f64x2.mul(aTwice, x.vector(i + 2)), bTwice, y.vector(i + 2)));
    }
  }
  for (; i < count; i++) out[i] = a * x[i] + b * y[i];
}

/** a . b, in several sums, since one would wait on its own additions. */
export function dotOfEntries(a: In<f64>, b: In<f64>, count: i32): f64 {
  let sum = 0.0;
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    let even = f64x2.splat(0);
    let odd = even;
    for (; i + 4 <= count; i += 4) {
      even = plusProduct(even, a.vector(i), b.vector(i));
      odd = plusProduct(odd, a.vector(i + 2), b.vector(i + 2));
    }
    sum = sumOfLanes(f64x2.add(even, odd));
  }
  for (; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/** out = scale W b, where W has row-major blocks of `size` x `size` on its diagonal. */
export function weighEntries(W: In<f64>, size: i32, scale: f64, b: In<f64>, out: Out<f64>, count: i32): void {
  let i = 0;
  if (size === 1) {
    if (ASC_FEATURE_SIMD)
      for (; i + 2 <= count; i += 2)
        out.setVector(i, f64x2.mul(f64x2.mul(f64x2.splat(scale), W.vector(i)), b.vector(i)));
    for (; i < count; i++) out[i] = scale * W[i] * b[i];
    return;
  }
  for (let e = 0; i < count; i += size) {
    for (let r = 0; r < size; r++) {
      let sum = 0.0;
      for (let c = 0; c < size; c++) sum += W[e++] * b[i + c];
      out[i + r] = scale * sum;
    }
  }
}
