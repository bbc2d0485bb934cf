// out = c_0 v_0 + c_1 v_1 + ... for each combination in turn, then dot products, in one pass.
#include common

#for v in vectors
@group(0) @binding($v.binding) var<storage, $v.access> $v.name: array<vec4f>;
#end

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
#if prologue
  prologue(group.x, lane);
#end
  if (skipped()) { return; }
#for k in coefficients
  let c$k = coefficient($k);
  // By its bits, since a comparison may take a NaN for zero.
  let used$k = (bitcast<u32>(c$k) << 1u) != 0u;
#end
  var total = vec4f();
  let range = items(group.x);
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
#for v in vectors
#if v.input
    var $v.local = $v.name[t];
#else
    var $v.local: vec4f;
#end
#end
#for combination in combinations
    {
      var sum = vec4f();
#for term in combination.terms
      sum += select(vec4f(), c$term.coefficient * $term.vector, used$term.coefficient);
#end
      $combination.out = sum;
    }
#end
#for v in vectors
#if v.output
    $v.name[t] = trimmed(t, $v.local);
#end
#end
#for d in dots
    total[$d.index] += dot($d.a, $d.b);
#end
  }
#if reduces
  reduce(group.x, lane, total);
#end
}
