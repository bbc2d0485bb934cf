// out = scale W b, for a block-diagonal W. An item is a quad of rows, or one block.
#include common

#if scalar
alias Item = vec4f;
#else
alias Item = f32;
#end
@group(0) @binding(3) var<storage> W: array<Item>;
@group(0) @binding(4) var<storage> b: array<Item>;
@group(0) @binding(5) var<storage, read_write> out: array<Item>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let scale = coefficient(0u);
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    var given: array<Item, $R>;
#unroll c in R
    given[c] = b[t * $R + c];
#end
#unroll r in R
    var sum = Item();
#unroll c in R
    sum += W[(t * $R + r) * $R + c] * given[c];
#end
    out[t * $R + r] = scale * sum;
#end
  }
}
