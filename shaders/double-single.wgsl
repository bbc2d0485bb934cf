// Double-single arithmetic: a number is the unevaluated sum of two f32, which gives about 48 bits
// (Dekker 1971; Ogita, Rump and Oishi 2005). The including shader names Real, and Bits of its shape.

struct Double {
  high: Real,
  low: Real,
}

// Compilers may reassociate, which would cancel every error term below. They cannot see through
// an OR with a zero that comes from a buffer.
fn opaque(v: Real) -> Real {
  return bitcast<Real>(bitcast<Bits>(v) | Bits(params.zero));
}

// a + b, exactly.
fn twoSum(a: Real, b: Real) -> Double {
  let sum = opaque(a + b);
  let fromB = opaque(sum - a);
  let fromA = opaque(sum - fromB);
  return Double(sum, opaque(opaque(a - fromA) + opaque(b - fromB)));
}

// The top 12 bits. Products of such halves are exact, with no need of a fused multiply-add.
fn upperHalf(v: Real) -> Real {
  return bitcast<Real>(bitcast<Bits>(v) & Bits(0xfffff000u));
}

fn twoProduct(a: Real, b: Real) -> Double {
  let product = opaque(a * b);
  let a1 = upperHalf(a);
  let b1 = upperHalf(b);
  let a2 = opaque(a - a1);
  let b2 = opaque(b - b1);
  let error = opaque(opaque(opaque(a1 * b1 - product) + a1 * b2) + a2 * b1);
  return Double(product, opaque(error + a2 * b2));
}

fn plus(a: Double, b: Double) -> Double {
  let sum = twoSum(a.high, b.high);
  return Double(sum.high, opaque(sum.low + opaque(a.low + b.low)));
}

fn minus(a: Double, b: Double) -> Double {
  return plus(a, Double(-b.high, -b.low));
}

fn times(a: Double, b: Double) -> Double {
  let product = twoProduct(a.high, b.high);
  return Double(product.high, opaque(product.low + (a.high * b.low + a.low * b.high)));
}
