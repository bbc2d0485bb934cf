// The smoke, or the divergence on a logarithmic scale, under the walls.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var smoke: texture_2d<f32>;
@group(0) @binding(2) var bilinear: sampler;
@group(0) @binding(3) var<storage> leftover: array<f32>;
@group(0) @binding(4) var<storage> wallDistance: array<f32>;

// The ends of the scale beside the canvas, as powers of ten.
const LOWEST_DECADE = -3.0;
const DECADES = 3.0;
const EXPOSURE = 2.2;

@fragment
fn paint(pixel: Pixel) -> @location(0) vec4f {
  let density = textureSample(smoke, bilinear, pixel.position / vec2f(GRID)).rgb;
  var colour = mix(vec3f(1), glow(0), exp(-EXPOSURE * density));
  if (frame.showDivergence > 0) {
    let decade = log(abs(leftover[at(vec2i(pixel.position))]) + 1e-20) / log(10.0);
    colour = glow((decade - LOWEST_DECADE) / DECADES);
  }

  let around = corners(pixel.position);
  let i = around.index;
  let distances = vec4f(wallDistance[i.x], wallDistance[i.y], wallDistance[i.z], wallDistance[i.w]);
  return underWalls(colour, dot(around.weight, distances) * HEIGHT, pixel);
}
