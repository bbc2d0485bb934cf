// One step of Gauss-Jordan inversion by 4 x 4 tiles, a tile for each thread: it exchanges the unknowns
// of tile `params.first` for their equations. A coarse matrix needs no pivoting, and one that has
// cancelled to rounding gets a zero row and column. `params.length` is the number of tiles a side.
#include refresh/each

const CANCELLED = 1e-6;

@group(0) @binding(3) var<storage> original: array<mat4x4f>;
@group(0) @binding(4) var<storage> given: array<mat4x4f>;
@group(0) @binding(5) var<storage, read_write> out: array<mat4x4f>;

fn inverse(tile: mat4x4f, before: mat4x4f) -> mat4x4f {
  var a = tile;
#unroll p in four
  var unit = 0.0;
  if (abs(a[p][p]) > CANCELLED * abs(before[p][p])) { unit = 1.0 / a[p][p]; }
  var column = unit * a[p];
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

fn work(t: u32) {
  let n = params.length;
  let p = params.first;
  let i = t / n;
  let j = t % n;
  let pivot = inverse(given[p * n + p], original[p * n + p]);
  if (i == p && j == p) {
    out[t] = pivot;
  } else if (i == p) {
    out[t] = -1.0 * (pivot * given[t]);
  } else if (j == p) {
    out[t] = given[t] * pivot;
  } else {
    out[t] = given[t] - given[i * n + p] * (pivot * given[p * n + j]);
  }
}
