// Sums over a workgroup's lanes, for lane 0: the first $sumsAtOnce of four. A barrier must come between two calls.

// No larger than it must be, since some implementations clear it on one thread.
var<workgroup> totals: array<array<f32, WORKGROUP>, $sumsAtOnce>;

fn overLanes(lane: u32, total: vec4f) -> vec4f {
#for n in sumsAtOnce
  totals[$n][lane] = total[$n];
#end
  workgroupBarrier();
  var sum = vec4f();
  if (lane == 0u) {
    for (var k = 0u; k < WORKGROUP; k += 4u) {
#for n in sumsAtOnce
      sum[$n] += (totals[$n][k] + totals[$n][k + 1u]) + (totals[$n][k + 2u] + totals[$n][k + 3u]);
#end
    }
  }
  return sum;
}
