// Labels the scalar rows of a matrix of B x B blocks.
#include frame/label

const B = u32($B);

@group(0) @binding(5) var<storage> pattern: array<u32>;
@group(0) @binding(6) var<storage> values: array<f32>;

fn entryCount(i: u32) -> u32 {
  return B * (pattern[i / B + 1u] - pattern[i / B]);
}

fn entry(i: u32, n: u32) -> Entry {
  let k = pattern[i / B] + n / B;
  return Entry(B * pattern[k] + n % B, values[((k - pattern[0]) * B + i % B) * B + n % B]);
}
