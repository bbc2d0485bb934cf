// Which faces the fluid can cross.

@group(0) @binding(1) var<storage> cells: array<u32>;

fn isFluid(cell: vec2i) -> bool {
  return inside(cell) && cells[at(cell)] == FREE;
}

// 1 for the left face and for the top face if it has fluid on both sides, else 0.
fn openFaces(cell: vec2i) -> vec2f {
  return f32(isFluid(cell)) * vec2f(f32(isFluid(cell - RIGHT)), f32(isFluid(cell - DOWN)));
}
