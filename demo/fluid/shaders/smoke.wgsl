// carried(x) = smoke(x - dt u), on a finer grid than the flow's, and new smoke from the jets and the spoon.

@group(0) @binding(2) var<uniform> frame: Frame;
@group(0) @binding(3) var smoke: texture_2d<f32>;
@group(0) @binding(4) var carried: texture_storage_2d<rgba16float, write>;

const DETAIL = f32(EXTENT.y) / HEIGHT;
const FADE = 0.35;
const JET_COLOURS = mat3x3f(0.05, 0.95, 0.75, 1.3, 0.42, 0.08, 0.5, 0.25, 1.4);

fn texel(place: vec2i) -> vec3f {
  return textureLoad(smoke, clamp(place, vec2i(0), EXTENT - 1), 0).rgb;
}

// Catmull-Rom keeps wisps sharp. It is held between its two middle values, or its overshoots would grow.
fn cubic(a: vec3f, b: vec3f, c: vec3f, d: vec3f, t: f32) -> vec3f {
  let value = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
  return clamp(value, min(b, c), max(b, c));
}

fn alongRow(place: vec2i, t: f32) -> vec3f {
  return cubic(texel(place - RIGHT), texel(place), texel(place + RIGHT), texel(place + 2 * RIGHT), t);
}

fn smokeAt(position: vec2f) -> vec3f {
  let p = vec2i(floor(position * DETAIL - 0.5));
  let t = fract(position * DETAIL - 0.5);
  return cubic(alongRow(p - DOWN, t.x), alongRow(p, t.x), alongRow(p + DOWN, t.x), alongRow(p + 2 * DOWN, t.x), t.y);
}

// Smoke comes only from the middle of a jet or the spoon, which gives it an edge.
fn core(weight: f32) -> f32 {
  return smoothstep(0.3, 0.8, weight);
}

fn visit(place: vec2i) {
  let position = (vec2f(place) + 0.5) / DETAIL;
  var colour = smokeAt(origin(position, frame.dt)) * exp(-FADE * frame.dt);
  for (var jet = 0; jet < JETS; jet++) {
    colour = mix(colour, JET_COLOURS[jet], core(jetWeight(jet, position)));
  }
  let rainbow = 0.7 + 0.6 * cos(frame.time + vec3f(0, 2, 4));
  colour = mix(colour, rainbow, core(spoonWeight(frame, position)));
  textureStore(carried, place, vec4f(colour * f32(isFluid(vec2i(position))), 1));
}
