// u -= dt grad p, and shift = -SPREAD grad excess, on the open faces.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> pressure: array<f32>;
@group(0) @binding(2) var<storage> excess: array<f32>;
@group(0) @binding(3) var<storage> cells: array<u32>;
@group(0) @binding(4) var<storage, read_write> faces: array<Faces>;

// Crowding diffuses at this rate, in cells squared a step. That is above the usual limit of 1/4, but the bilinear
// weights blur the shortest waves, which would be the first to grow.
const SPREAD = 0.5;

fn visit(cell: vec2i) {
  let i = at(cell);
  let left = at(cell - RIGHT);
  let above = at(cell - DOWN);
  faces[i].after -= frame.dt * (pressure[i] - vec2f(pressure[left], pressure[above])) * faces[i].open;
  faces[i].known = vec2f(vec2(cells[i] == FREE) | (vec2(cells[left], cells[above]) == vec2(FREE)));
  let crowding = excess[i] - vec2f(excess[left], excess[above]);
  faces[i].shift = -SPREAD * clamp(crowding, vec2f(-1), vec2f(1)) * faces[i].open;
}
