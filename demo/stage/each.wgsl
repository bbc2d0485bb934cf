// Calls visit() once for each place in EXTENT.

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (all(vec2i(id.xy) < EXTENT)) {
    visit(vec2i(id.xy));
  }
}
