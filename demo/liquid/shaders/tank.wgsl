// What a tank's kernels share. Lengths are in cells, and y points down.

struct Frame {
  paddleFrom: vec2f,
  paddleTo: vec2f,
  gravity: vec2f,
  dt: f32,
}

struct Particle {
  position: vec2f,
  velocity: vec2f,
  foam: f32,
}

// A staggered grid: x is for a cell's left face, and y for its top face.
struct Faces {
  // The particles' mean velocity, and what the forces and the pressure make of it.
  before: vec2f,
  after: vec2f,
  // 1 where there is liquid on either side, so that the pressure has had its say.
  known: vec2f,
  // 1 where there is no wall on either side.
  open: vec2f,
  // How far to shift particles, to even out their spacing.
  shift: vec2f,
}

// WGSL has atomics only for integers, so particles are summed in fixed point. Each cell has these sums.
const FIXED_POINT = 4096.0;
const MOMENTUM = 0; // x and y
const WEIGHT = 2; // x and y
const MASS = 4;
const FOAM = 5;

// The sums hold velocities as fractions of this, which keeps them from overflowing.
const TOP_SPEED = 3 * HEIGHT;

// The two sides and the floor are one cell thick.
fn isRim(cell: vec2i) -> bool {
  return cell.x <= 0 || cell.x >= GRID.x - 1 || cell.y >= GRID.y - 1;
}

// The top row is always air, and stands for all that is above the tank.
fn isSky(cell: vec2i) -> bool {
  return cell.y <= 0;
}

// The four faces around a position that carry one component of the velocity.
fn facesAround(position: vec2f, axis: i32) -> Corners {
  return corners(position + select(vec2f(0, 0.5), vec2f(0.5, 0), axis == 0));
}

// A weight of the 3 x 3 filter that has these weights along each axis.
fn filterWeight(offset: vec2i, middle: f32, side: f32) -> f32 {
  let weights = select(vec2f(side), vec2f(middle), offset == vec2i(0));
  return weights.x * weights.y;
}
