// For each floating part, its number of rows and the sum of v over them, times the coefficient. The sums are in 64-bit
// fixed point, so the order of the atomic additions cannot change them. Neighbouring rows of one part are added first,
// by each thread and then by its workgroup, so that a large part is no bottleneck.
#include common

@group(0) @binding(3) var<storage> parts: array<u32>;
@group(0) @binding(4) var<storage> v: array<f32>;
@group(0) @binding(5) var<storage, read_write> wholes: array<atomic<i32>>;
@group(0) @binding(6) var<storage, read_write> fractions: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> counts: array<atomic<u32>>;

struct Run {
  part: u32,
  count: u32,
  sum: f32,
}

var<workgroup> runs: array<Run, WORKGROUP>;

fn deposit(run: Run) {
  if (run.part == 0u) { return; }
  let sum = coefficient(0u) * run.sum;
  let fraction = u32(min(fract(sum), 0x1.fffffep-1) * 0x1p32);
  let carries = atomicAdd(&fractions[run.part - 1u], fraction) > ~fraction;
  atomicAdd(&wholes[run.part - 1u], i32(floor(sum)) + i32(carries));
  atomicAdd(&counts[run.part - 1u], run.count);
}

fn extended(run: Run, next: Run) -> Run {
  if (next.part == 0u) { return run; }
  if (next.part == run.part) { return Run(run.part, run.count + next.count, run.sum + next.sum); }
  deposit(run);
  return next;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  var run = Run();
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    for (var i = t * $rows; i < min((t + 1u) * $rows, params.length); i++) {
      run = extended(run, Run(parts[i + 1u], 1u, v[i]));
    }
  }
  runs[lane] = run;
  workgroupBarrier();
  if (lane != 0u) { return; }
  for (var k = 1u; k < WORKGROUP; k++) { run = extended(run, runs[k]); }
  deposit(run);
}
