// The liquid, which glows where it is squeezed, under its resting level, the walls and a meter of its volume.

@group(0) @binding(0) var look: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;
@group(0) @binding(2) var<storage> wallDistance: array<f32>;
@group(0) @binding(3) var<storage> volume: i32;

const SURFACE_DENSITY = 0.42;
const PATCH_WIDTH = 0.04 * HEIGHT;
const MOST_DENSITY_SHOWN = 2.0;
const DEEP = vec3f(0.02, 0.17, 0.48);
const SHALLOW = vec3f(0.05, 0.55, 0.86);
const FAST = vec3f(0.25, 0.88, 0.92);
const FOAMY = vec3f(0.90, 0.98, 1.00);
const LOST = vec3f(1.00, 0.50, 0.22);
const RESTING_LEVEL = HEIGHT - 1 - FULL_VOLUME / f32(GRID.x - 2);
// The meter's left end, length and half thickness, as fractions of the canvas. tanks.css puts its label beside it.
const METER_START = vec2f(0.70, 0.06);
const METER_LENGTH = 0.24;
const METER_RADIUS = 0.009;

fn withMeter(colour: vec3f, position: vec2f, pixelSize: f32) -> vec3f {
  let start = METER_START * vec2f(GRID);
  let full = vec2f(METER_LENGTH * f32(GRID.x), 0);
  let share = f32(volume) / FIXED_POINT / FULL_VOLUME;
  let toTrack = length(offsetFromStroke(position, start, start + full));
  let toBar = length(offsetFromStroke(position, start, start + share * full));
  let cover = saturate((METER_RADIUS * HEIGHT - vec2f(toTrack, toBar)) / pixelSize + 0.5);
  return mix(mix(colour, LOST, cover.x), FOAMY, cover.y);
}

// The least at the corners of a patch, so that a small knot of particles does not count as squeezed liquid.
fn densityAround(place: vec2f) -> f32 {
  var least = MOST_DENSITY_SHOWN;
  for (var k = 0; k < 4; k++) {
    let offset = PATCH_WIDTH * (vec2f(f32(k % 2), f32(k / 2)) - 0.5) / vec2f(GRID);
    least = min(least, textureSample(look, bilinear, place + offset).r);
  }
  return least;
}

@fragment
fn paint(pixel: Pixel) -> @location(0) vec4f {
  let place = pixel.position / vec2f(GRID);
  let pixelSize = fwidth(pixel.position.x);
  let here = textureSample(look, bilinear, place);
  let density = here.r;
  let foam = here.g / max(density, 1e-3);
  let speed = here.b / max(density, 1e-3);

  var liquid = mix(SHALLOW, DEEP, smoothstep(0.35, 1.05, place.y));
  liquid = mix(liquid, FAST, 0.7 * smoothstep(0.02, 0.6, speed));
  liquid = mix(liquid, FOAMY, 0.85 * saturate(foam));
  let squeeze = densityAround(place) - 1;
  liquid = mix(liquid, glow(0.4 + 0.5 * squeeze), smoothstep(0.05, 0.3, squeeze));
  liquid = mix(liquid, FOAMY, 0.55 * (1 - smoothstep(SURFACE_DENSITY, 0.75, density)));

  var air = mix(vec3f(0.03, 0.04, 0.10), vec3f(0.06, 0.09, 0.17), place.y);
  air = mix(air, mix(FAST, FOAMY, 0.6), 0.7 * smoothstep(0.06, 0.45, here.a));
  var colour = mix(air, liquid, saturate((density - SURFACE_DENSITY) / max(fwidth(density), 1e-4) + 0.5));

  let dash = step(fract(40 * place.x), 0.5) * saturate(1 - abs(pixel.position.y - RESTING_LEVEL) / pixelSize);
  colour = mix(colour, FOAMY, 0.55 * dash);

  let around = corners(pixel.position);
  let i = around.index;
  let distances = vec4f(wallDistance[i.x], wallDistance[i.y], wallDistance[i.z], wallDistance[i.w]);
  colour = underWalls(colour, dot(around.weight, distances) * HEIGHT, pixel).rgb;
  return vec4f(withMeter(colour, pixel.position, pixelSize), 1);
}
