// Adaptive slices, for blocks and for long or uneven rows. A workgroup takes a slice: a few block rows
// with one or more lanes each, stored lane by lane. See src/backend/webgpu/pack-slices.ts.

const R = u32($R);
const C = u32($C);

// The column of every block, then four numbers for each slice, then the rows of a scheduled matrix.
@group(0) @binding(3) var<storage> structure: array<u32>;
// Every block, then in difference form the block row sums.
@group(0) @binding(4) var<storage> values: array<f32>;

// One lane's part of a slice.
struct Share {
  // Whether the lane has entries, and whether it is the one that finishes its row.
  busy: bool,
  leads: bool,
  // The block row, and how many rows and lanes the slice has in all.
  row: u32,
  rows: u32,
  lanes: u32,
  // Block n of `steps` has its column at entry + n lanes. Its element e is at value + (n R C + e) lanes.
  steps: u32,
  entry: u32,
  value: u32,
  // Element e of the row sum is at rowSum + e rows.
  rowSum: u32,
}

fn shareOf(slice: u32, lane: u32) -> Share {
  let head = params.structureTail + 4u * slice;
  let first = structure[head];
  let shape = structure[head + 1u];
  let start = structure[head + 2u];
  var share: Share;
  share.rows = shape & 0xffu;
  share.lanes = shape >> 8u;
  share.busy = lane < share.lanes;
  share.leads = lane < share.rows;
#if scheduled
  share.row = structure[params.rowsTail + first + lane % share.rows];
#else
  share.row = params.origin + first + lane % share.rows;
#end
  share.steps = structure[head + 3u];
  share.entry = start + lane;
  share.value = start * R * C + lane;
  share.rowSum = params.valuesTail + first * R * C + lane;
  return share;
}
