// What the picture is made from: density, foam and speed, blurred over the cells that are not walls.

@group(0) @binding(0) var<storage> sums: array<array<i32, SUMS>>;
@group(0) @binding(1) var<storage> faces: array<Faces>;
@group(0) @binding(2) var<storage> density: array<f32>;
@group(0) @binding(3) var<storage> cells: array<u32>;
@group(0) @binding(4) var look: texture_storage_2d<rgba16float, write>;

fn visit(cell: vec2i) {
  var blurred = vec3f(0);
  var room = 1e-6;
  for (var k = 0; k < 9; k++) {
    let offset = vec2i(k % 3, k / 3) - 1;
    let i = at(cell + offset);
    let weight = filterWeight(offset, 0.5, 0.25) * f32(cells[i] != SOLID && !isSky(cell + offset));
    let foam = f32(sums[i][FOAM]) / max(f32(sums[i][MASS]), 1);
    blurred += weight * density[i] * vec3f(1, foam, length(faces[i].before) / TOP_SPEED);
    room += weight;
  }
  textureStore(look, cell, vec4f(blurred / room, density[at(cell)] * f32(!isSky(cell))));
}
