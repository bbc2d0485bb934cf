// out = b outside the solid cells and 0 in them; or else out = b in the fixed cells.
#include refresh/each

@group(0) @binding(3) var<storage> cells: array<f32>;
@group(0) @binding(4) var<storage> b: array<f32>;
@group(0) @binding(5) var<storage, read_write> out: array<f32>;

fn work(i: u32) {
#if solid
  out[i] = select(b[i], 0.0, cells[i] == 2.0);
#else
  if (cells[i] == 1.0) { out[i] = b[i]; }
#end
}
