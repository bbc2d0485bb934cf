// One triangle that covers the canvas, and the colour scale that the pages share.

struct Pixel {
  @builtin(position) clip: vec4f,
  @location(0) position: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) vertex: u32) -> Pixel {
  let corner = 2 * vec2f(f32(vertex & 1), f32(vertex >> 1));
  return Pixel(vec4f(2 * corner.x - 1, 1 - 2 * corner.y, 0, 1), corner * vec2f(GRID));
}

// From night blue at 0 to pale yellow at 1. The style sheet's .scale has the same stops.
fn glow(value: f32) -> vec3f {
  let t = 4 * saturate(value);
  var colour = mix(vec3f(0.03, 0.04, 0.10), vec3f(0.24, 0.11, 0.47), saturate(t));
  colour = mix(colour, vec3f(0.75, 0.20, 0.43), saturate(t - 1));
  colour = mix(colour, vec3f(0.98, 0.55, 0.22), saturate(t - 2));
  return mix(colour, vec3f(1.00, 0.95, 0.70), saturate(t - 3));
}

// Lays the walls over a colour. `distance` is to the nearest one in cells, and negative inside it.
fn underWalls(colour: vec3f, distance: f32, pixel: Pixel) -> vec4f {
  let pixelsFromWall = distance / fwidth(pixel.position.x);
  let wall = mix(vec3f(0.17, 0.20, 0.27), vec3f(0.55, 0.61, 0.71), saturate(pixelsFromWall + 2));
  return vec4f(mix(wall, colour, saturate(pixelsFromWall + 0.5)), 1);
}
