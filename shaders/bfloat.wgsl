// bfloat16, the upper half of an f32, two to a word. The twin of src/backend/webgpu/bfloat.ts.

fn unpackBfloats(pair: u32) -> vec2f {
  return bitcast<vec2f>(vec2u(pair << 16u, pair & 0xffff0000u));
}

fn packBfloats(pair: vec2f) -> u32 {
  let halves = (bitcast<vec2u>(pair) + 0x8000u) >> vec2u(16u);
  return halves.x | (halves.y << 16u);
}
