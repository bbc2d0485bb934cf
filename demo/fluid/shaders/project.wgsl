// projected = u - grad p, on the open faces.

@group(0) @binding(2) var<storage> pressure: array<f32>;
@group(0) @binding(3) var<storage, read_write> projected: array<vec2f>;

fn visit(cell: vec2i) {
  let gradient = pressure[at(cell)] - vec2f(pressure[at(cell - RIGHT)], pressure[at(cell - DOWN)]);
  projected[at(cell)] = (velocity[at(cell)] - gradient) * openFaces(cell);
}
