// Each particle adds its momentum to the faces around it, and its mass and foam to the cells, with bilinear weights.

@group(0) @binding(0) var<storage> particles: array<Particle>;
@group(0) @binding(1) var<storage, read_write> sums: array<array<atomic<i32>, SUMS>>;

fn add(around: Corners, sum: i32, value: f32) {
  let shares = vec4i(round(around.weight * value * FIXED_POINT));
  for (var k = 0; k < 4; k++) {
    atomicAdd(&sums[around.index[k]][sum], shares[k]);
  }
}

fn visit(place: vec2i) {
  let particle = particles[place.y * EXTENT.x + place.x];
  for (var axis = 0; axis < 2; axis++) {
    let around = facesAround(particle.position, axis);
    add(around, MOMENTUM + axis, particle.velocity[axis] / TOP_SPEED);
    add(around, WEIGHT + axis, 1);
  }
  let around = corners(particle.position);
  add(around, MASS, 1);
  add(around, FOAM, particle.foam);
}
