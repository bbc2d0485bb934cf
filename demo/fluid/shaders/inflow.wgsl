// inflow = -div u. Before the projection it is the pressure's right-hand side; after it, the error that is left.

@group(0) @binding(1) var<storage, read_write> inflow: array<f32>;

fn faces(cell: vec2i) -> vec2f {
  return select(vec2f(0), velocity[at(cell)], inside(cell));
}

fn visit(cell: vec2i) {
  let net = faces(cell) - vec2f(faces(cell + RIGHT).x, faces(cell + DOWN).y);
  inflow[at(cell)] = net.x + net.y;
}
