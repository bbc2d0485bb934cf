// 1 for each scalar row that has couplings, unless its diagonal is over `coefficient(0)` times their sizes; else 0.
#include refresh/each

const B = u32($B);

@group(0) @binding(3) var<storage> pattern: array<u32>;
@group(0) @binding(4) var<storage> values: array<f32>;
@group(0) @binding(5) var<storage, read_write> free: array<f32>;

fn work(row: u32) {
  let i = row / B;
  var own = 0.0;
  var others = 0.0;
  for (var k = pattern[i]; k < pattern[i + 1u]; k++) {
    for (var c = 0u; c < B; c++) {
      let size = abs(values[((k - pattern[0]) * B + row % B) * B + c]);
      if (pattern[k] * B + c == row) { own = size; } else { others += size; }
    }
  }
  free[row] = f32(others > 0.0 && own / coefficient(0u) <= others);
}
