// A staggered grid: a cell holds the flow through its left face in x, and through its top face in y.

@group(0) @binding(0) var<storage> velocity: array<vec2f>;

fn velocityAt(position: vec2f) -> vec2f {
  let u = corners(position + vec2f(0.5, 0));
  let v = corners(position + vec2f(0, 0.5));
  var sum = vec2f(0);
  for (var k = 0; k < 4; k++) {
    sum += vec2f(u.weight[k] * velocity[u.index[k]].x, v.weight[k] * velocity[v.index[k]].y);
  }
  return sum;
}

// Where the fluid now at `position` was `dt` ago, by the midpoint rule.
fn origin(position: vec2f, dt: f32) -> vec2f {
  return position - dt * velocityAt(position - 0.5 * dt * velocityAt(position));
}
