// Sliced ELLPACK for short, even scalar rows. A thread takes four rows as one vec4, and eight threads
// make a slice, whose k-th entries are 128 contiguous bytes. See src/backend/webgpu/pack-quads.ts.

const SLICE = 8u;

#if narrow
alias Columns = vec2u;
#else
alias Columns = vec4u;
#end
// The columns of every entry, then for each slice where its own start, and the column that they count from.
@group(0) @binding(3) var<storage> structure: array<Columns>;
// Every entry, then in difference form the row sums.
#if bfloat
#include bfloat
@group(0) @binding(4) var<storage> values: array<vec2u>;

fn valuesAt(k: u32) -> vec4f {
  let pairs = values[k];
  return vec4f(unpackBfloats(pairs.x), unpackBfloats(pairs.y));
}
#else
@group(0) @binding(4) var<storage> values: array<vec4f>;

fn valuesAt(k: u32) -> vec4f {
  return values[k];
}
#end

// Where a thread's entries lie. Its n-th are at `value` + n SLICE and `column` + n SLICE, for n below `width`.
struct Quad {
  value: u32,
  column: u32,
  width: u32,
  lowest: u32,
}

fn quadAt(t: u32) -> Quad {
  let head = structure[params.structureTail + t / SLICE];
  let column = head.x + t % SLICE;
#if width
  // Slices of one width may share their columns.
  return Quad((t / SLICE) * SLICE * $width + t % SLICE, column, $width, head.y);
#else
  return Quad(column, column, (structure[params.structureTail + t / SLICE + 1u].x - head.x) / SLICE, head.y);
#end
}

fn stored(k: u32) -> vec4u {
#if narrow
  return (structure[k].xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
#else
  return structure[k];
#end
}

// The n-th entries of four rows.
struct Entries {
  columns: vec4u,
  values: vec4f,
}

fn entries(quad: Quad, n: u32) -> Entries {
  let offsets = stored(quad.column + n * SLICE);
#if unit
  // A matrix of ones stores no values, but each column plus 1, and 0 for padding.
  let real = min(offsets, vec4u(1u));
  return Entries(quad.lowest + offsets - real, vec4f(real));
#else
  return Entries(quad.lowest + offsets, valuesAt(quad.value + n * SLICE));
#end
}
