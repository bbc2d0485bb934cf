// Labels the scalar rows of a matrix of B x B blocks.
#include frame/label

const B = u32($B);

@group(0) @binding(5) var<storage> pattern: array<u32>;
@group(0) @binding(6) var<storage> values: array<f32>;

struct Row {
  index: u32,
  firstBlock: u32,
  count: u32,
}

fn rowAt(i: u32) -> Row {
  return Row(i, pattern[i / B], B * (pattern[i / B + 1u] - pattern[i / B]));
}

fn entry(row: Row, n: u32) -> Entry {
  let k = row.firstBlock + n / B;
  return Entry(B * pattern[k] + n % B, values[((k - pattern[0]) * B + row.index % B) * B + n % B]);
}
