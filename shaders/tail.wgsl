// A run of small launches in one workgroup: a table of steps out = base + scale W (b - A x), with a barrier after each.
// A thread takes four rows as one vec4. See src/backend/webgpu/tail.ts, and tail-constants.ts for the layout.

const LANES = u32($lanes);
// Stands for an operand that a step does not have.
const NONE = 0xffffffffu;

// Places and sizes are in quads, but for `length` and `width`.
struct Step {
  // In `work`.
  out: u32,
  base: u32,
  b: u32,
  x: u32,
  // In `constants`. A dense matrix has no columns or turns, and only one in difference form has row sums.
  W: u32,
  values: u32,
  columns: u32,
  turns: u32,
  rowSums: u32,
  // The lengths of out and x.
  length: u32,
  width: u32,
  // The scale is `factor` times the scalar in `slot`.
  slot: u32,
  @size(16) factor: f32,
}

// A vector that others use too: its place in `work`, and the quads to load before the steps and to store after them.
struct Port {
  place: u32,
  loads: u32,
  @size(8) stores: u32,
}

struct Params {
  flag: u32,
  count: u32,
  @align(16) ports: array<Port, $ports>,
  steps: array<Step, $steps>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> scalars: array<f32>;
@group(0) @binding(2) var<storage> constants: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> work: array<vec4f>;
#for n in ports
@group(0) @binding(1$n) var<storage, read_write> port$n: array<vec4f>;
#end

fn numbers(k: u32) -> vec4f {
  return bitcast<vec4f>(constants[k]);
}

fn gather(x: u32, j: vec4u) -> vec4f {
  let quad = x + j / 4u;
  let part = j % 4u;
  return vec4f(work[quad.x][part.x], work[quad.y][part.y], work[quad.z][part.z], work[quad.w][part.w]);
}

// One workgroup has few threads to hide latency with, so a turn of either product starts eight loads at once.
fn sparseProduct(step: Step, t: u32, quads: u32) -> vec4f {
  var shift = vec4f();
  var sum = vec4f();
  if (step.rowSums != NONE) {
    shift = work[step.x + t];
    sum = numbers(step.rowSums + t) * shift;
  }
  // Every quad of rows has a first turn, which need not wait for this.
  let end = constants[step.turns + t / 4u][t % 4u] * $sparseTurn * quads;
  var k = t;
  loop {
#for n in sparseTurn
    sum += numbers(step.values + k + $n * quads) * (gather(step.x, constants[step.columns + k + $n * quads]) - shift);
#end
    k += $sparseTurn * quads;
    if (k >= end) { break; }
  }
  return sum;
}

fn denseProduct(step: Step, t: u32, quads: u32) -> vec4f {
  var sum = vec4f();
  for (var j = 0u; j < step.width; j += $denseTurn) {
    // The last turn may have only one quad of x, and zeros in the matrix for the other.
    let x = array(work[step.x + j / 4u], work[step.x + min(j + 4u, step.width - 1u) / 4u]);
#for n in denseTurn
    sum += numbers(step.values + (j + $n) * quads + t) * x[$n / 4][$n % 4];
#end
  }
  return sum;
}

fn take(step: Step, lane: u32) {
  let quads = (step.length + 3u) / 4u;
  let scale = step.factor * scalars[step.slot];
  for (var t = lane; t < quads; t += LANES) {
    var sum = vec4f();
    if (step.columns != NONE) {
      sum = sparseProduct(step, t, quads);
    } else if (step.values != NONE) {
      sum = denseProduct(step, t, quads);
    }
    if (step.b != NONE) { sum = work[step.b + t] - sum; }
    if (step.W != NONE) { sum *= numbers(step.W + t); }
    sum *= scale;
    if (step.base != NONE) { sum += work[step.base + t]; }
    work[step.out + t] = select(vec4f(), sum, vec4u(4u * t) + vec4u(0u, 1u, 2u, 3u) < vec4u(step.length));
  }
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  if (scalars[params.flag] == 0.0) { return; }
#for n in ports
  for (var t = lane; t < params.ports[$n].loads; t += LANES) { work[params.ports[$n].place + t] = port$n[t]; }
#end
  storageBarrier();
  for (var n = 0u; n < params.count; n++) {
    take(params.steps[n], lane);
    storageBarrier();
  }
#for n in ports
  for (var t = lane; t < params.ports[$n].stores; t += LANES) { port$n[t] = work[params.ports[$n].place + t]; }
#end
}
