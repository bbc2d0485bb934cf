// Adaptive slices, for blocks and for long or uneven rows. A workgroup takes a slice: a few block rows with one or
// more lanes each. A lane takes V blocks a step, with each of their elements as one vector, and the lanes of a tile
// read 128 contiguous bytes. See src/backend/webgpu/pack-slices.ts.

const R = u32($R);
const C = u32($C);
const V = u32($V);
const TILE = 32u / V;

alias Values = vec$V<f32>;

// The column of every block, then four numbers for each slice, then the rows if they are out of order.
@group(0) @binding(3) var<storage> structure: array<vec$V<u32>>;
// Every block, then in difference form the block row sums.
#if bfloat
#include bfloat
#if fourAStep
@group(0) @binding(4) var<storage> values: array<vec2u>;

fn valuesAt(k: u32) -> Values {
  let pairs = values[k];
  return Values(unpackBfloats(pairs.x), unpackBfloats(pairs.y));
}
#else
@group(0) @binding(4) var<storage> values: array<u32>;

fn valuesAt(k: u32) -> Values {
  return unpackBfloats(values[k]);
}
#end
#else
@group(0) @binding(4) var<storage> values: array<Values>;

fn valuesAt(k: u32) -> Values {
  return values[k];
}
#end

fn word(k: u32) -> u32 {
  return structure[k / V][k % V];
}

// One lane's part of a slice.
struct Share {
  // Whether the lane has entries, and whether it is the one that finishes its row.
  busy: bool,
  leads: bool,
  // The block row, and how many rows and lanes the slice has in all.
  row: u32,
  rows: u32,
  lanes: u32,
  // Step n has its columns at entry + n stride, and its elements e at value + (n R C + e) stride.
  steps: u32,
  stride: u32,
  entry: u32,
  value: u32,
  // Element e of the row sum is number rowSum + e rows.
  rowSum: u32,
}

fn shareOf(slice: u32, lane: u32) -> Share {
  let head = params.structureTail + 4u * slice;
  let first = word(head);
  let shape = word(head + 1u);
  var share: Share;
  share.rows = shape & 0xffu;
  share.lanes = shape >> 8u;
  share.busy = lane < share.lanes;
  share.leads = lane < share.rows;
#if listed
  share.row = word(params.rowsTail + first + lane % share.rows);
#else
  share.row = params.origin + first + lane % share.rows;
#end
  share.steps = word(head + 3u);
  let tile = lane - lane % TILE;
  let start = word(head + 2u) + tile * share.steps;
  share.stride = min(TILE, share.lanes - tile);
  share.entry = start + lane % TILE;
  share.value = start * R * C + lane % TILE;
  share.rowSum = params.valuesTail + first * R * C + lane;
  return share;
}
