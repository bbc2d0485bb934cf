// The caller's texture = ours.
#include grid/ports/place

@group(0) @binding(1) var<storage> ours: array<f32>;
@group(0) @binding(2) var theirs: texture_storage_$dimension<r32float, write>;

fn work(i: u32) {
  textureStore(theirs, texel(i), vec4f(ours[i]));
}
