// Each particle takes the change in the grid's velocity (FLIP; Zhu and Bridson 2005), and moves with the grid's flow.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> faces: array<Faces>;
@group(0) @binding(2) var<storage> cells: array<u32>;
@group(0) @binding(3) var<storage> density: array<f32>;
@group(0) @binding(4) var<storage, read_write> particles: array<Particle>;

// The rate, a second, at which a particle forgets how it differs from the grid. Less is livelier, and noisier.
const DAMPING = 4.0;
const LONGEST_STRIDE = 1.0;
const FOAM_FADE = 1.1;

struct Flow {
  before: vec2f,
  after: vec2f,
  shift: vec2f,
}

// Where no face is known, the particle is spray, and the flow is `otherwise`.
fn flowAt(position: vec2f, otherwise: Flow) -> Flow {
  var flow: Flow;
  for (var axis = 0; axis < 2; axis++) {
    let around = facesAround(position, axis);
    var sum = 1e-6 * vec4f(otherwise.before[axis], otherwise.after[axis], 0, 1);
    for (var k = 0; k < 4; k++) {
      let face = &faces[around.index[k]];
      let values = vec4f((*face).before[axis], (*face).after[axis], (*face).shift[axis], 1);
      sum += around.weight[k] * (*face).known[axis] * values;
    }
    flow.before[axis] = sum.x / sum.w;
    flow.after[axis] = sum.y / sum.w;
    flow.shift[axis] = sum.z / sum.w;
  }
  return flow;
}

fn limited(velocity: vec2f) -> vec2f {
  return velocity / max(1, length(velocity) / TOP_SPEED);
}

fn isBlocked(position: vec2f) -> bool {
  return cells[at(vec2i(position))] == SOLID;
}

// One axis at a time, so that a particle slides along a wall.
fn slide(particle: ptr<function, Particle>, stride: vec2f) {
  for (var axis = 0; axis < 2; axis++) {
    var next = (*particle).position;
    next[axis] += stride[axis];
    if (isBlocked(next)) {
      (*particle).velocity[axis] = 0;
    } else {
      (*particle).position = next;
    }
  }
}

// Liquid that a new wall has covered falls back in as rain. Multiples of irrational numbers scatter it evenly.
fn raindrop(index: i32, position: vec2f) -> Particle {
  let scatter = fract(f32(index % 4096) * vec2f(0.754878, 0.569840) + position);
  return Particle(scatter * vec2f(GRID) * vec2f(1, 0.2), vec2f(0), 1);
}

fn visit(place: vec2i) {
  let index = place.y * EXTENT.x + place.x;
  var particle = particles[index];
  if (isBlocked(particle.position)) {
    particles[index] = raindrop(index, particle.position);
    return;
  }

  let falling = Flow(particle.velocity, particle.velocity + frame.dt * frame.gravity, vec2f(0));
  let flow = flowAt(particle.position, falling);
  particle.velocity = limited(flow.after + exp(-DAMPING * frame.dt) * (particle.velocity - flow.before));
  // By the midpoint rule, in strides short enough to follow the flow and not to jump a wall.
  let strides = max(1, ceil(frame.dt * length(limited(flow.after)) / LONGEST_STRIDE));
  let dt = frame.dt / strides;
  var velocity = limited(flow.after);
  for (var k = 0.0; k < strides; k += 1) {
    velocity = limited(flowAt(particle.position + 0.5 * dt * velocity, Flow(velocity, velocity, vec2f(0))).after);
    slide(&particle, dt * velocity + flow.shift / strides);
  }

  // Foam is only for the eye. It forms where fast liquid meets air.
  let airy = 1 - smoothstep(0.3, 0.8, density[at(vec2i(particle.position))]);
  let churn = airy * smoothstep(0.1, 0.45, length(particle.velocity) / TOP_SPEED);
  particle.foam = max(particle.foam * exp(-FOAM_FADE * frame.dt), churn);
  particles[index] = particle;
}
