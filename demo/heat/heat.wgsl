// The plate: temperature as colour and isotherms, then the materials, then the aggregates' borders.

@group(0) @binding(0) var<storage> temperature: array<f32>; // From 0 to 1.
@group(0) @binding(1) var<storage> material: array<u32>;
@group(0) @binding(2) var<storage> aggregate: array<i32>;

const CONDUCTOR = 1u;
const INSULATOR = 2u;
const ISOTHERMS = 16.0;
const HATCH_PIXELS = 8.0;
const WHITE = vec3f(1);

// A shade from -1 to 1 that tells an aggregate from its neighbours: multiples of the golden ratio spread evenly.
fn shade(id: i32) -> f32 {
  return select(2 * fract(f32(id % 1024) * 0.618034) - 1, 0.0, id < 0);
}

@fragment
fn paint(pixel: Pixel) -> @location(0) vec4f {
  let around = corners(pixel.position);
  let i = around.index;
  let heat = dot(around.weight, vec4f(temperature[i.x], temperature[i.y], temperature[i.z], temperature[i.w]));
  let band = heat * ISOTHERMS;
  let isotherm = 1 - saturate(abs(fract(band) - 0.5) / max(fwidth(band), 1e-6));

  let step = fwidth(pixel.position);
  let here = at(vec2i(pixel.position));
  let beside = at(vec2i(pixel.position + vec2f(step.x, 0)));
  let below = at(vec2i(pixel.position + vec2f(0, step.y)));

  let id = aggregate[here];
  var colour = mix(glow(heat), WHITE, select(0.0, 0.25 * isotherm, id < 0));
  if (material[here] == CONDUCTOR) {
    colour = mix(colour, vec3f(0.56, 0.83, 1.0), 0.5);
  } else if (material[here] == INSULATOR) {
    let hatch = fract((pixel.clip.x + pixel.clip.y) / HATCH_PIXELS) < 0.3;
    colour = mix(colour, vec3f(0.24, 0.27, 0.33) * select(1.0, 1.4, hatch), 0.9);
  }

  colour *= 1 + 0.08 * shade(id);
  if (id != aggregate[beside] || id != aggregate[below]) {
    colour = mix(colour, select(WHITE, vec3f(0.3, 0.1, 0.1), heat > 0.7), 0.12 + 0.3 * sqrt(saturate(heat)));
  }
  if (material[here] != material[beside] || material[here] != material[below]) {
    colour = mix(colour, WHITE, 0.5);
  }
  return vec4f(colour, 1);
}
