// What scalar statements are written in. They reach dot products and scalars through `params.table`, so that
// equal algorithms share a pipeline: it holds four words for each dot product, then a zero, then the slots.

const ZERO = 16u * $sums;
const FIRST_SLOT = ZERO + 1u;

fn table(k: u32) -> u32 {
  return params.table[k / 4u][k % 4u];
}

fn divide(a: f32, b: f32) -> f32 {
  if (b == 0.0) { return 0.0; }
  return a / b;
}

fn root(a: f32) -> f32 {
  if (finite(a) && a <= 0.0) { return 0.0; }
  return sqrt(a);
}

// By the exponent's bits. A compiler may assume that every result is finite (WGSL 15.7.2) and fold
// this test away, but it cannot see through an OR with a zero that comes from a buffer.
fn finite(a: f32) -> bool {
  return ((bitcast<u32>(a) | table(ZERO)) & 0x7f800000u) != 0x7f800000u;
}

fn unit(a: f32) -> f32 {
  return bitcast<f32>((254u - clamp(bitcast<u32>(a) >> 23u, 1u, 253u)) << 23u);
}

// The unit of a power of two is its reciprocal, with no division to round it.
fn inverseUnit(a: f32) -> f32 {
  return select(unit(a), 0.0, a == 0.0);
}

#if sums
// A lane's share of the partial sums of dot product n, or 0 while the statements that read it are skipped.
fn shareOfDot(n: u32, lane: u32) -> f32 {
  let flag = params.table[n].x;
  let run = params.table[n].yz;
  let component = params.table[n].w;
  var total = 0.0;
  if (scalars[flag] != 0.0) {
    for (var k = run.x + lane; k < run.y; k += WORKGROUP) { total += partials[k][component]; }
  }
  return total;
}

// Dot products 4 n to 4 n + 3, for lane 0.
fn addUp(n: u32, lane: u32) -> vec4f {
  var shares = vec4f();
#for k in sumsAtOnce
  shares[$k] = shareOfDot(4u * n + $k, lane);
#end
  return overLanes(lane, shares);
}
#end
