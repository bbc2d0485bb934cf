// Copies new values from several arrays into the constants of shaders/tail.wgsl.
#include refresh/each

// A place in `out`, and a source: its index times the number of arrays, plus its array's number.
@group(0) @binding(3) var<storage> moves: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> out: array<f32>;
#for n in arrays
@group(0) @binding(1$n) var<storage> given$n: array<f32>;
#end

fn work(k: u32) {
  let place = moves[k].x;
  let source = moves[k].y;
#for n in arrays
  if (source % $arrays == $n) { out[place] = given$n[source / $arrays]; }
#end
}
