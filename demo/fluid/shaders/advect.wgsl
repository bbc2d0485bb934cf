// moved(x) = u(x - dt u) + dt f: semi-Lagrangian advection (Stam 1999), then the forces.

@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var<storage, read_write> moved: array<vec2f>;

const JET_SPEED = 0.9 * HEIGHT;
// In radians. The outer jets aim inwards, so that the colours meet.
const JET_AIM = 0.45;
const JET_SWAY = 0.3;
const FASTEST_SPOON = 3 * HEIGHT;
const DRAG = 0.3;
// A steady push along the middle of the box, which carries the smoke to its far end.
const DRAUGHT = 0.35 * HEIGHT;
const DRAUGHT_RADIUS = 0.25 * HEIGHT;

// At the cell's top left corner.
fn curl(cell: vec2i) -> f32 {
  let here = velocity[at(cell)];
  return here.y - velocity[at(cell - RIGHT)].y - here.x + velocity[at(cell - DOWN)].x;
}

// Vorticity confinement (Fedkiw, Stam and Jensen 2001) gives back the eddies that interpolation smears out.
fn confinement(cell: vec2i) -> vec2f {
  let spin = vec4f(curl(cell), curl(cell + RIGHT), curl(cell + DOWN), curl(cell + 1));
  let slope = vec2f(dot(abs(spin), vec4f(-1, 1, -1, 1)), dot(abs(spin), vec4f(-1, -1, 1, 1)));
  return vec2f(slope.y, -slope.x) / (length(slope) + 1e-3) * dot(spin, vec4f(0.25));
}

fn carried(position: vec2f) -> vec2f {
  var flow = velocityAt(origin(position, frame.dt)) * exp(-DRAG * frame.dt);
  flow.x += frame.dt * DRAUGHT * blob(vec2f(0, position.y - 0.5 * HEIGHT), DRAUGHT_RADIUS);
  for (var jet = 0; jet < JETS; jet++) {
    let angle = JET_AIM * f32(1 - jet) + JET_SWAY * sin(frame.time * (1.1 + 0.4 * f32(jet)) + 2 * f32(jet));
    flow = mix(flow, JET_SPEED * vec2f(cos(angle), sin(angle)), jetWeight(jet, position));
  }
  let spoon = (frame.spoonTo - frame.spoonFrom) / frame.dt;
  return mix(flow, spoon / max(1, length(spoon) / FASTEST_SPOON), spoonWeight(frame, position));
}

fn visit(cell: vec2i) {
  let corner = vec2f(cell);
  let flow = vec2f(carried(corner + vec2f(0, 0.5)).x, carried(corner + vec2f(0.5, 0)).y);
  let force = 0.5 * (confinement(cell) + vec2f(confinement(cell - RIGHT).x, confinement(cell - DOWN).y));
  moved[at(cell)] = (flow + frame.dt * frame.swirl * force) * openFaces(cell);
}
