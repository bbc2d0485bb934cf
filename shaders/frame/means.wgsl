// means_i = the mean of v over the part of row i, or 0 where that does not float. It takes three stages: clear, add up
// and spread. The sums are of v times the coefficient, in 64-bit fixed point, so the order of the atomic additions cannot
// change them. Neighbouring rows of one part are added first, by each thread and then by its workgroup, so that a large
// part is no bottleneck.
#include common

@group(0) @binding(3) var<storage> parts: array<u32>;
@group(0) @binding(4) var<storage> v: array<f32>;
// Only the first row of each part has an entry in these three.
@group(0) @binding(5) var<storage, read_write> wholes: array<atomic<i32>>;
@group(0) @binding(6) var<storage, read_write> fractions: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> counts: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> means: array<f32>;

struct Run {
  part: u32,
  count: u32,
  sum: f32,
}

var<workgroup> runs: array<Run, WORKGROUP>;

// Returns the number of floating parts.
fn clear(range: vec2u, lane: u32) -> f32 {
  var found = 0.0;
  for (var i = range.x + lane; i < range.y; i += WORKGROUP) {
    if (parts[i + 1u] != i + 1u) { continue; }
    atomicStore(&wholes[i], 0);
    atomicStore(&fractions[i], 0u);
    atomicStore(&counts[i], 0u);
    found += 1.0;
  }
  return found;
}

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

// An item is $rows rows. Returns the sum of the squares of v on floating rows.
fn addUp(range: vec2u, lane: u32) -> f32 {
  var run = Run();
  var squares = 0.0;
  for (var t = range.x + lane; t < range.y; t += WORKGROUP) {
    for (var i = t * $rows; i < min((t + 1u) * $rows, params.length); i++) {
      let row = Run(parts[i + 1u], 1u, v[i]);
      run = extended(run, row);
      if (row.part != 0u) { squares += row.sum * row.sum; }
    }
  }
  runs[lane] = run;
  workgroupBarrier();
  if (lane == 0u) {
    for (var k = 1u; k < WORKGROUP; k++) { run = extended(run, runs[k]); }
    deposit(run);
  }
  return squares;
}

fn meanOf(part: u32) -> f32 {
  if (part == 0u) { return 0.0; }
  let sum = f32(atomicLoad(&wholes[part - 1u])) + 0x1p-32 * f32(atomicLoad(&fractions[part - 1u]));
  return sum / coefficient(0u) / f32(atomicLoad(&counts[part - 1u]));
}

// Returns the sum of the squares of the means. Atomic loads may pass the caches by, so a thread keeps its last mean.
fn spread(range: vec2u, lane: u32) -> f32 {
  var part = 0u;
  var mean = 0.0;
  var squares = 0.0;
  for (var i = range.x + lane; i < range.y; i += WORKGROUP) {
    if (parts[i + 1u] != part) {
      part = parts[i + 1u];
      mean = meanOf(part);
    }
    means[i] = mean;
    squares += mean * mean;
  }
  return squares;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let range = items(group.x);
  var total = 0.0;
  switch (params.first) {
    case 0u: { total = clear(range, lane); }
    case 1u: { total = addUp(range, lane); }
    default: { total = spread(range, lane); }
  }
  reduce(group.x, lane, vec4f(total));
}
