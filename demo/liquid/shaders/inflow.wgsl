// inflow = (-div u + RELIEF excess) / dt in the liquid: the right-hand side of the pressure equation.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> faces: array<Faces>;
@group(0) @binding(2) var<storage> density: array<f32>;
@group(0) @binding(3) var<storage> cells: array<u32>;
@group(0) @binding(4) var<storage, read_write> excess: array<f32>;
@group(0) @binding(5) var<storage, read_write> inflow: array<f32>;
@group(0) @binding(6) var<storage, read_write> volume: atomic<i32>;

// Particles drift together or apart even in a flow with no divergence. This much of that is undone in a second.
// It is gentle, since a pressure that lags, as Jacobi's does, would overshoot.
const RELIEF = 0.5;
// A knot of particles would otherwise burst.
const MOST_EXCESS = 3.0;

fn touchesAir(cell: vec2i) -> bool {
  let kinds = vec4u(cells[at(cell - RIGHT)], cells[at(cell + RIGHT)], cells[at(cell - DOWN)], cells[at(cell + DOWN)]);
  return any(kinds == vec4u(FIXED));
}

fn visit(cell: vec2i) {
  let i = at(cell);
  let liquid = cells[i] == FREE;
  // A cell at the surface may well be only partly full.
  let filled = select(select(min(density[i], 1), 1.0, liquid && !touchesAir(cell)), density[i], isSky(cell));
  excess[i] = density[i] - filled;
  if (filled > 0) {
    atomicAdd(&volume, i32(round(filled * FIXED_POINT)));
  }

  let net = faces[i].after - vec2f(faces[at(cell + RIGHT)].after.x, faces[at(cell + DOWN)].after.y);
  inflow[i] = select(0.0, (net.x + net.y + RELIEF * min(excess[i], MOST_EXCESS)) / frame.dt, liquid);
}
