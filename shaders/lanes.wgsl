// The sum over a workgroup's lanes, for lane 0. A barrier must come between two calls.

var<workgroup> totals: array<vec4f, WORKGROUP>;

fn overLanes(lane: u32, total: vec4f) -> vec4f {
  totals[lane] = total;
  workgroupBarrier();
  var sum = vec4f();
  if (lane == 0u) {
    for (var k = 0u; k < WORKGROUP; k += 4u) {
      sum += (totals[k] + totals[k + 1u]) + (totals[k + 2u] + totals[k + 3u]);
    }
  }
  return sum;
}
