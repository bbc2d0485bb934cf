// Arithmetic on small dense row-major blocks.
import { In, Out } from './arrays';

/** sum + a b, in each lane. */
export function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** c += a b, for an m x k block a and a k x n block b. Each entry sums its terms in order, with or without SIMD. */
export function addBlockProduct(c: Out<f64>, a: In<f64>, b: In<f64>, m: i32, k: i32, n: i32): void {
  if (ASC_FEATURE_SIMD) {
    // The blocks of 3D elasticity: three unknowns a node, and six rigid-body modes.
    if (n === 6 && k % 3 === 0) {
      for (let e = 0; e < k; e += 3) addProduct3x6(c, a.from(e), b.from(6 * e), m, k);
      return;
    }
    if (n === 3 && k === 3) {
      addProduct3x3(c, a, b, m);
      return;
    }
  }
  addAnyProduct(c, a, b, m, k, n);
}

function addAnyProduct(c: Out<f64>, a: In<f64>, b: In<f64>, m: i32, k: i32, n: i32): void {
  for (let r = 0; r < m; r++) {
    let s = 0;
    if (ASC_FEATURE_SIMD) {
      for (; s + 2 <= n; s += 2) {
        let sums = c.vector(r * n + s);
        for (let e = 0; e < k; e++) sums = plusProduct(sums, a.splat(r * k + e), b.vector(e * n + s));
        c.setVector(r * n + s, sums);
      }
    }
    for (; s < n; s++) {
      let sum = c[r * n + s];
      for (let e = 0; e < k; e++) sum += a[r * k + e] * b[e * n + s];
      c[r * n + s] = sum;
    }
  }
}

/** With a 3 x 6 block b, held in registers. The rows of a lie `stride` apart. */
function addProduct3x6(c: Out<f64>, a: In<f64>, b: In<f64>, m: i32, stride: i32): void {
  const b00 = b.vector(0);
  const b02 = b.vector(2);
  const b04 = b.vector(4);
  const b10 = b.vector(6);
  const b12 = b.vector(8);
  const b14 = b.vector(10);
  const b20 = b.vector(12);
  const b22 = b.vector(14);
  const b24 = b.vector(16);
  for (let r = 0, row = c, weights = a; r < m; r++, row = row.at(6), weights = weights.from(stride)) {
    const a0 = weights.splat(0);
    const a1 = weights.splat(1);
    const a2 = weights.splat(2);
    row.setVector(0, plusProduct(plusProduct(plusProduct(row.vector(0), a0, b00), a1, b10), a2, b20));
    row.setVector(2, plusProduct(plusProduct(plusProduct(row.vector(2), a0, b02), a1, b12), a2, b22));
    row.setVector(4, plusProduct(plusProduct(plusProduct(row.vector(4), a0, b04), a1, b14), a2, b24));
  }
}

/** With a 3 x 3 block b, held in registers. */
function addProduct3x3(c: Out<f64>, a: In<f64>, b: In<f64>, m: i32): void {
  const b00 = b.vector(0);
  const b02 = b[2];
  const b10 = b.vector(3);
  const b12 = b[5];
  const b20 = b.vector(6);
  const b22 = b[8];
  for (let r = 0, row = c, weights = a; r < m; r++, row = row.at(3), weights = weights.from(3)) {
    const a0 = weights.splat(0);
    const a1 = weights.splat(1);
    const a2 = weights.splat(2);
    row.setVector(0, plusProduct(plusProduct(plusProduct(row.vector(0), a0, b00), a1, b10), a2, b20));
    row[2] =
      row[2] + f64x2.extract_lane(a0, 0) * b02 + f64x2.extract_lane(a1, 0) * b12 + f64x2.extract_lane(a2, 0) * b22;
  }
}

/** Copies a block, and leaves zeros behind. */
export function moveBlock(to: Out<f64>, from: Out<f64>, area: i32): void {
  for (let e = 0; e < area; e++) {
    to[e] = from[e];
    from[e] = 0;
  }
}

export function clearBlock(block: Out<f64>, area: i32): void {
  for (let e = 0; e < area; e++) block[e] = 0;
}
