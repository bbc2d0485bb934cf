// From the sums: each cell's density and kind, and u = momentum / weight + dt g on its faces.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> sums: array<array<i32, SUMS>>;
@group(0) @binding(2) var<storage> wallDistance: array<f32>;
@group(0) @binding(3) var<storage, read_write> faces: array<Faces>;
@group(0) @binding(4) var<storage, read_write> density: array<f32>;
@group(0) @binding(5) var<storage, read_write> cells: array<u32>;

// Anything thinner is spray, which flies freely.
const LEAST_LIQUID_DENSITY = 0.4;
const PADDLE_RADIUS = 0.09 * HEIGHT;

fn isWall(cell: vec2i) -> bool {
  return isRim(cell) || wallDistance[at(cell)] < 0;
}

fn sum(cell: vec2i, which: i32) -> f32 {
  return f32(sums[at(cell)][which]) / FIXED_POINT;
}

// The share of a cell's bilinear weights that lies outside the walls, where particles can be.
fn room(cell: vec2i) -> f32 {
  var share = 0.0;
  for (var k = 0; k < 9; k++) {
    let offset = vec2i(k % 3, k / 3) - 1;
    share += filterWeight(offset, 0.75, 0.125) * f32(!isWall(cell + offset));
  }
  return share;
}

fn paddled(velocity: vec2f, position: vec2f) -> vec2f {
  let paddle = (frame.paddleTo - frame.paddleFrom) / frame.dt;
  let distance = length(offsetFromStroke(position, frame.paddleFrom, frame.paddleTo));
  let grip = f32(any(paddle != vec2f(0))) * (1 - smoothstep(0.5, 1.0, distance / PADDLE_RADIUS));
  return mix(velocity, paddle / max(1, length(paddle) / TOP_SPEED), grip);
}

fn visit(cell: vec2i) {
  let i = at(cell);
  let wall = isWall(cell);
  density[i] = select(sum(cell, MASS) / (PARTICLES_PER_CELL * room(cell)), 0.0, wall);
  cells[i] = select(select(FIXED, FREE, density[i] > LEAST_LIQUID_DENSITY && !isSky(cell)), SOLID, wall);

  let open = f32(!wall) * vec2f(f32(!isWall(cell - RIGHT)), f32(!isWall(cell - DOWN)));
  let weight = vec2f(sum(cell, WEIGHT), sum(cell, WEIGHT + 1));
  let before = TOP_SPEED * vec2f(sum(cell, MOMENTUM), sum(cell, MOMENTUM + 1)) / max(weight, vec2f(1e-6));
  let after = paddled(before + frame.dt * frame.gravity, vec2f(cell) + 0.5) * open;
  faces[i] = Faces(before, after, vec2f(0), open, vec2f(0));
}
