// What kind each scalar row is: the twin of src/matrix/properties.ts and src/system/nullspace.ts.
#include refresh/each

const PENALTY = 1e12;
const F32_ROUNDING = 0x1p-22;

@group(0) @binding(3) var<storage> pattern: array<u32>;
@group(0) @binding(4) var<storage> values: array<f32>;
// 1 where the row couples its unknown to others.
@group(0) @binding(5) var<storage, read_write> coupled: array<f32>;
// 1 where it does, and its entries do not sum to zero over the unknowns that are coupled too.
@group(0) @binding(6) var<storage, read_write> grounded: array<f32>;
// The inverse of the diagonal where the row fixes its unknown on its own, else 0.
@group(0) @binding(7) var<storage, read_write> pinned: array<f32>;

fn work(i: u32) {
  var own = 0.0;
  var sum = 0.0;
  var others = 0.0;
  for (var k = pattern[i]; k < pattern[i + 1u]; k++) {
    let a = values[k - pattern[0]];
    if (pattern[k] == i) { own = a; } else { others += abs(a); }
#if second
    sum += a * coupled[pattern[k]];
#end
  }
#if second
  grounded[i] = coupled[i] * f32(abs(sum) > F32_ROUNDING * (abs(own) + others));
#else
  let fixes = abs(own) / PENALTY > others;
  coupled[i] = f32(others > 0.0 && !fixes);
  pinned[i] = 0.0;
  if (fixes) { pinned[i] = 1.0 / own; }
#end
}
