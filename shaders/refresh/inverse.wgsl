// One step of Gauss-Jordan inversion, for a matrix of `params.length` rows and columns in square tiles. It exchanges
// the unknowns of tile `params.first` for their equations. Each workgroup inverts that tile, and updates one of its own.
//
// A coarse matrix needs no pivoting, but any of its parts may be singular. The pivot that ends such a part is the energy
// v A v of a null vector, and all rounding. The last column starts as the diagonal d and becomes d v, the size of that
// energy's terms. A pivot that is lost beside it gives way to the diagonal entry, which grounds the part in that row.
#include common

const TILE = u32($tile);
const CANCELLED = 2e-6;

@group(0) @binding(3) var<storage> original: array<f32>;
@group(0) @binding(4) var<storage> given: array<f32>;
@group(0) @binding(5) var<storage, read_write> out: array<f32>;

// The pivot tile, then the tile beside it that has our columns, then its rows' entries in the last column.
const WIDTH = 2u * TILE + 1u;
var<workgroup> rows: array<array<f32, WIDTH>, TILE>;
var<workgroup> multipliers: array<f32, TILE>;

fn at(i: u32, j: u32) -> u32 {
  return i * params.length + j;
}

// A thread owns one column of `rows`.
fn exchange(p: u32, lane: u32, diagonal: f32) {
  var pivot = rows[p][p];
  if (abs(pivot) <= CANCELLED * max(abs(rows[p][WIDTH - 1u]), abs(diagonal))) { pivot = diagonal; }
  if (lane < TILE) { multipliers[lane] = rows[lane][p]; }
  workgroupBarrier();
  if (lane < WIDTH) {
    var scaled = 0.0;
    if (pivot != 0.0) { scaled = select(rows[p][lane], 1.0, lane == p) / pivot; }
    for (var r = 0u; r < TILE; r++) { rows[r][lane] = select(rows[r][lane], 0.0, lane == p) - multipliers[r] * scaled; }
    rows[p][lane] = scaled;
  }
  workgroupBarrier();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (skipped()) { return; }
  let first = TILE * params.first;
  let corner = TILE * vec2u(group.x / (params.length / TILE), group.x % (params.length / TILE));
  if (lane < WIDTH) {
    let j = select(select(first, corner.y, lane >= TILE) + lane % TILE, params.length - 1u, lane == WIDTH - 1u);
    for (var r = 0u; r < TILE; r++) { rows[r][lane] = given[at(first + r, j)]; }
  }
  workgroupBarrier();
  for (var p = 0u; p < TILE; p++) { exchange(p, lane, original[at(first + p, first + p)]); }

  let isPivotColumn = corner.y == first;
  for (var e = lane; e < TILE * TILE; e += WORKGROUP) {
    let place = corner + vec2u(e / TILE, e % TILE);
    let column = select(TILE, 0u, isPivotColumn) + e % TILE;
    var entry = rows[e / TILE][column];
    if (corner.x != first) {
      entry = select(given[at(place.x, place.y)], 0.0, isPivotColumn);
      for (var k = 0u; k < TILE; k++) { entry -= given[at(place.x, first + k)] * rows[k][column]; }
    }
    out[at(place.x, place.y)] = entry;
  }
}
