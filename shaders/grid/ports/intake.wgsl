// ours = the caller's buffer, or the first channel of their texture, as f32. The kind of source is no setting, so that
// one pipeline, which is compiled ahead, serves whatever a frame brings.
#include grid/ports/place

const LARGEST = 0x7f7fffffu;
const MINUS_ZERO = 0x80000000u;
const SOLID = 2u;

@group(0) @binding(1) var<storage, read_write> ours: array<u32>;
@group(0) @binding(2) var<storage, read_write> scalars: array<f32>;
@group(0) @binding(3) var<storage> words: array<u32>;
@group(0) @binding(4) var floats: texture_$dimension<f32>;
@group(0) @binding(5) var unsigned: texture_$dimension<u32>;
@group(0) @binding(6) var signed: texture_$dimension<i32>;

fn check(isAllowed: bool) {
  if (!isAllowed && port.flaw != 0u) { scalars[port.flaw] = 1.0; }
}

// By its bits, since a comparison cannot be trusted with a NaN.
fn fromFloat(bits: u32) -> u32 {
  check(bits <= LARGEST || bits == MINUS_ZERO);
  return bits;
}

fn fromCell(kind: u32) -> u32 {
  check(kind <= SOLID);
  return bitcast<u32>(f32(kind));
}

fn work(i: u32) {
  switch (port.kind) {
    case 0u: { ours[i] = fromFloat(words[i * port.stride]); }
    case 1u: { ours[i] = fromCell(words[i * port.stride]); }
    case 2u: { ours[i] = fromFloat(bitcast<u32>(textureLoad(floats, texel(i), 0).x)); }
    case 3u: { ours[i] = fromCell(textureLoad(unsigned, texel(i), 0).x); }
    default: { ours[i] = fromCell(u32(textureLoad(signed, texel(i), 0).x)); }
  }
}
