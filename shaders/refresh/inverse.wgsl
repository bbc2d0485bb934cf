// One step of Gauss-Jordan inversion. The matrix has `params.length` tiles of 4 x 4 a side, a tile for each thread and a
// square panel of tiles for each workgroup. The step exchanges the unknowns of the panel that starts at tile
// `params.first` for their equations. Each workgroup inverts that panel, and then updates its own.
//
// A coarse matrix needs no pivoting, but any of its parts may be singular. The pivot that ends such a part is the energy
// v A v of a null vector, and all rounding. The last column starts as the diagonal d and becomes d v, the size of that
// energy's terms. A pivot that is lost beside it gives way to the diagonal entry, which grounds the part in that row.
#include common

const SIDE = u32($side);
const CANCELLED = 2e-6;

@group(0) @binding(3) var<storage> original: array<mat4x4f>;
@group(0) @binding(4) var<storage> given: array<mat4x4f>;
@group(0) @binding(5) var<storage, read_write> out: array<mat4x4f>;

var<workgroup> panel: array<mat4x4f, WORKGROUP>;
var<workgroup> pivotSizes: vec4f;

fn at(i: u32, j: u32) -> u32 {
  return i * params.length + j;
}

fn invertTile(tile: mat4x4f, before: mat4x4f, lastColumn: vec4f) -> mat4x4f {
  var a = tile;
  var sizes = lastColumn;
#unroll p in four
  let isLost = abs(a[p][p]) <= CANCELLED * max(abs(sizes[p]), abs(before[p][p]));
  let pivot = select(a[p][p], before[p][p], isLost);
  var unit = 0.0;
  if (pivot != 0.0) { unit = 1.0 / pivot; }
  var column = unit * a[p];
  sizes -= sizes[p] * column;
#unroll c in four
  let across = a[c][p];
  a[c] -= across * column;
  a[c][p] = -unit * across;
#end
  column[p] = unit;
  a[p] = column;
#end
  return a;
}

// Tile (r, c) of the inverse of the pivot panel.
fn invertPanel(r: u32, c: u32) -> mat4x4f {
  let first = params.first;
  var a = given[at(first + r, first + c)];
  var sizes = given[at(first + r, params.length - 1u)][3];
  let before = original[at(first + r, first + r)];
  for (var p = 0u; p < SIDE; p++) {
    if (r == p && c == p) {
      a = invertTile(a, before, sizes);
      pivotSizes = sizes;
    }
    panel[r * SIDE + c] = a;
    workgroupBarrier();
    let pivot = panel[p * SIDE + p];
    if (r != p) {
      let multiplier = panel[r * SIDE + p] * pivot;
      sizes -= multiplier * pivotSizes;
      if (c == p) { a = multiplier; } else { a -= multiplier * panel[p * SIDE + c]; }
    } else if (c != p) {
      a = -1.0 * (pivot * a);
    }
    workgroupBarrier();
  }
  return a;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let first = params.first;
  let r = lane / SIDE;
  let c = lane % SIDE;
  let i = group.x / (params.length / SIDE) * SIDE + r;
  let j = group.x % (params.length / SIDE) * SIDE + c;

  // The new tile of the pivot rows in column j.
  var tile = invertPanel(r, c);
  panel[lane] = tile;
  workgroupBarrier();
  if (j != first + c) {
    tile = mat4x4f();
    for (var k = 0u; k < SIDE; k++) { tile -= panel[r * SIDE + k] * given[at(first + k, j)]; }
  }
  workgroupBarrier();
  panel[lane] = tile;
  workgroupBarrier();

  if (i != first + r) {
    tile = mat4x4f();
    if (j != first + c) { tile = given[at(i, j)]; }
    for (var k = 0u; k < SIDE; k++) { tile += given[at(i, first + k)] * panel[k * SIDE + c]; }
  }
  out[at(i, j)] = tile;
}
