// What changes from frame to frame, and the jets and the spoon that drive the flow. Lengths are in cells.

struct Frame {
  spoonFrom: vec2f,
  spoonTo: vec2f,
  dt: f32,
  time: f32,
  swirl: f32,
  showDivergence: f32,
}

const JETS = 3;
const JET_RADIUS = 0.03 * HEIGHT;
const SPOON_RADIUS = 0.045 * HEIGHT;

fn blob(offset: vec2f, radius: f32) -> f32 {
  return exp(-dot(offset, offset) / (radius * radius));
}

fn jetWeight(jet: i32, position: vec2f) -> f32 {
  return blob(position - vec2f(0.14, 0.35 + 0.15 * f32(jet)) * HEIGHT, JET_RADIUS);
}

fn spoonWeight(frame: Frame, position: vec2f) -> f32 {
  let moving = any(frame.spoonTo != frame.spoonFrom);
  return f32(moving) * blob(offsetFromStroke(position, frame.spoonFrom, frame.spoonTo), SPOON_RADIUS);
}
