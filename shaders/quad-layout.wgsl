// Sliced ELLPACK for short, even scalar rows. A thread takes four rows as one vec4, and eight threads
// make a slice, whose k-th entries are 128 contiguous bytes. See src/backend/webgpu/pack-quads.ts.

const SLICE = 8u;

#if narrow
alias Columns = vec2u;
#else
alias Columns = vec4u;
#end
// The columns of every entry, then for each slice its first entry and its lowest column.
@group(0) @binding(3) var<storage> structure: array<Columns>;
// Every entry, then in difference form the row sums.
@group(0) @binding(4) var<storage> values: array<vec4f>;

fn firstEntry(t: u32) -> u32 {
#if width
  return (t / SLICE) * SLICE * $width + t % SLICE;
#else
  return structure[params.structureTail + t / SLICE].x + t % SLICE;
#end
}

fn sliceEnd(t: u32) -> u32 {
  return structure[params.structureTail + t / SLICE + 1u].x;
}

fn lowestColumn(t: u32) -> u32 {
#if narrow
  return structure[params.structureTail + t / SLICE].y;
#else
  return 0u;
#end
}

fn stored(k: u32) -> vec4u {
#if narrow
  return (structure[k].xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
#else
  return structure[k];
#end
}

// The k-th entries of four rows.
struct Entries {
  columns: vec4u,
  values: vec4f,
}

fn entries(k: u32, lowest: u32) -> Entries {
  let offsets = stored(k);
#if unit
  // A matrix of ones stores no values, but each column plus 1, and 0 for padding.
  let real = min(offsets, vec4u(1u));
  return Entries(lowest + offsets - real, vec4f(real));
#else
  return Entries(lowest + offsets, values[k]);
#end
}
