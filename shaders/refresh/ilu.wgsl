// Eliminates the rows of one colour of ILU(0), in place. Rows and columns are numbered in their order.
#include refresh/each
#include refresh/blocks

@group(0) @binding(3) var<storage> rows: array<u32>;
@group(0) @binding(4) var<storage> pattern: array<u32>;
// A pivot's block ends as its inverse.
@group(0) @binding(5) var<storage, read_write> factors: array<Block>;

// The position of entry (i, j) in `pattern`, or 0.
fn find(i: u32, j: u32) -> u32 {
  for (var k = pattern[i]; k < pattern[i + 1u]; k++) {
    if (pattern[k] == j) { return k; }
  }
  return 0u;
}

fn work(t: u32) {
  let i = rows[t];
  let base = pattern[0];
  var k = pattern[i];
  for (; pattern[k] < i; k++) {
    let above = pattern[k];
    let multiplier = product(factors[k - base], factors[find(above, above) - base]);
    factors[k - base] = multiplier;
    for (var later = k + 1u; later < pattern[i + 1u]; later++) {
      let l = find(above, pattern[later]);
      if (l == 0u) { continue; }
      var change = product(multiplier, factors[l - base]);
      for (var e = 0u; e < B * B; e++) { factors[later - base][e] -= change[e]; }
    }
  }
  factors[k - base] = inverse(factors[k - base]);
}
