// The masks of four cells a thread, from their kinds and their neighbours'.
#include grid/steps
#include grid/shape

@group(0) @binding(3) var<storage> cells: array<f32>;
@group(0) @binding(4) var<storage, read_write> masks: array<u32>;

fn maskOf(i: u32) -> u32 {
  let kind = u32(cells[i]);
  if (kind != FREE) { return kind << KIND; }
  let p = placeIn(shape.size, i);
  let around = neighboursIn(shape.size, p);
  var mask = plainMask(p);
#unroll a in dimension
  if (u32(cells[around.below[a]]) == SOLID && !isLowSide(p, OPEN)[a]) { mask &= ~BELOW[a]; }
  if (u32(cells[around.above[a]]) == SOLID && !isHighSide(p, OPEN)[a]) { mask &= ~ABOVE[a]; }
#end
  return mask;
}

fn itemsIn(step: u32) -> u32 {
  return params.count;
}

fn work(step: u32, word: u32) {
  let end = min(4u * word + 4u, shape.size.x * shape.size.y * shape.size.z);
  var bytes = 0u;
  for (var i = 4u * word; i < end; i++) { bytes |= maskOf(i) << (8u * (i % 4u)); }
  masks[word] = bytes;
}
