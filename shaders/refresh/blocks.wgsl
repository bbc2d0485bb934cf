// Dense B x B blocks, row by row.

const B = u32($B);
alias Block = array<f32, B * B>;

fn product(left: Block, right: Block) -> Block {
  var a = left;
  var b = right;
  var c = Block();
  for (var e = 0u; e < B * B; e++) {
    for (var n = 0u; n < B; n++) { c[e] += a[e / B * B + n] * b[n * B + e % B]; }
  }
  return c;
}

// Gauss-Jordan elimination with partial pivoting, on rows scaled to a size of 1. An unknown with no pivot gets zeros.
fn inverse(block: Block) -> Block {
  var a = block;
  var x = Block();
  for (var r = 0u; r < B; r++) {
    var size = 0.0;
    for (var c = 0u; c < B; c++) { size = max(size, abs(a[r * B + c])); }
    if (size == 0.0) { continue; }
    for (var c = 0u; c < B; c++) { a[r * B + c] /= size; }
    x[r * B + r] = 1.0 / size;
  }
  for (var p = 0u; p < B; p++) {
    var best = p;
    for (var r = p + 1u; r < B; r++) {
      if (abs(a[r * B + p]) > abs(a[best * B + p])) { best = r; }
    }
    var unit = 0.0;
    if (a[best * B + p] != 0.0) { unit = 1.0 / a[best * B + p]; }
    for (var c = 0u; c < B; c++) {
      let chosen = unit * vec2f(a[best * B + c], x[best * B + c]);
      a[best * B + c] = a[p * B + c];
      x[best * B + c] = x[p * B + c];
      a[p * B + c] = chosen.x;
      x[p * B + c] = chosen.y;
    }
    for (var r = 0u; r < B; r++) {
      let factor = select(a[r * B + p], 0.0, r == p);
      for (var c = 0u; c < B; c++) {
        a[r * B + c] -= factor * a[p * B + c];
        x[r * B + c] -= factor * x[p * B + c];
      }
    }
  }
  return x;
}
