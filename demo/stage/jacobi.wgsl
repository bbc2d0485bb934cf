// next_i = (1 - omega) p_i + omega (inflow_i + the sum of the neighbours' p) / the number of neighbours.

@group(0) @binding(0) var<storage> cells: array<u32>;
@group(0) @binding(1) var<storage> inflow: array<f32>;
@group(0) @binding(2) var<storage> pressure: array<f32>;
@group(0) @binding(3) var<storage, read_write> next: array<f32>;

// Undamped, the sweeps would never shrink a chequerboard.
const OMEGA = 0.9;

// A neighbour's pressure and 1, or two zeros for a wall.
fn across(cell: vec2i) -> vec2f {
  let kind = cells[at(cell)];
  return vec2f(pressure[at(cell)] * f32(kind == FREE), 1) * f32(inside(cell) && kind != SOLID);
}

fn visit(cell: vec2i) {
  let i = at(cell);
  if (cells[i] != FREE) {
    next[i] = 0;
    return;
  }
  let sum = across(cell - RIGHT) + across(cell + RIGHT) + across(cell - DOWN) + across(cell + DOWN);
  next[i] = mix(pressure[i], (inflow[i] + sum.x) / max(sum.y, 1), OMEGA);
}
