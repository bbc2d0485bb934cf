// What every vector and matrix kernel starts with. src/backend/webgpu/template.ts explains # and $.

const WORKGROUP = 64u;

struct Params {
  // The slot of the scalar that is 0 while this launch is to be skipped.
  flag: u32,
  // Items in all, and consecutive items for each workgroup.
  count: u32,
  span: u32,
  // The number of scalar rows in the output.
  length: u32,
  // Where this dispatch's items start.
  origin: u32,
  // Where the per-row data starts in `structure` and in `values`.
  structureTail: u32,
  valuesTail: u32,
  // Where this dispatch's partial sums go.
  partials: u32,
  // Of a sweep: the first slice of this stage, and where `structure` lists the rows.
  first: u32,
  rowsTail: u32,
  // Of a basis: the vectors in this buffer.
  panel: u32,
  // Always 0, which the compiler cannot know.
  zero: u32,
  // Coefficient k is factors[k] times the scalar in slots[k].
  slots: array<vec4u, 4>,
  factors: array<vec4f, 4>,
#if prologue
  table: array<vec4u, $tableQuads>,
#end
}

@group(0) @binding(0) var<uniform> params: Params;
#if prologue
#include prologue
#else
#if flagAlone
// The 64 scalars around the flag. As a uniform they leave a storage binding free; the coefficients must be constants.
@group(0) @binding(1) var<uniform> aroundFlag: array<vec4f, 16>;

fn skipped() -> bool {
  return aroundFlag[params.flag / 4u % 16u][params.flag % 4u] == 0.0;
}

fn scalarOf(k: u32) -> f32 {
  return 1.0;
}
#else
// Read-only, so that leaving early is uniform and barriers stay legal.
@group(0) @binding(1) var<storage> scalars: array<f32>;

fn skipped() -> bool {
  return scalars[params.flag] == 0.0;
}

fn scalarOf(k: u32) -> f32 {
  return scalars[params.slots[k / 4u][k % 4u]];
}
#end
#end

fn coefficient(k: u32) -> f32 {
  return params.factors[k / 4u][k % 4u] * scalarOf(k);
}

// The first item of a workgroup, and the one past its last.
fn items(group: u32) -> vec2u {
  return vec2u(group * params.span, min((group + 1u) * params.span, params.count));
}

// Vectors are padded to whole quads, and the padding must stay zero for dot products to be right.
fn trimmed(quad: u32, value: vec4f) -> vec4f {
  return select(vec4f(), value, vec4u(4u * quad) + vec4u(0u, 1u, 2u, 3u) < vec4u(params.length));
}

#if reduces
// Up to four sums at once. Each workgroup leaves one partial, and the statements that need a sum add those up.
@group(0) @binding(2) var<storage, read_write> partials: array<vec4f>;
#include lanes

fn reduce(group: u32, lane: u32, total: vec4f) {
  let sum = overLanes(lane, total);
  if (lane == 0u) { partials[params.partials + group] = sum; }
}
#end
