// Copies a buffer, or a texture's first channel, to a buffer or a texture of f32. The kinds are no settings, so that one
// pipeline, which is compiled ahead, serves whatever a frame brings. The bindings that a copy does not use are blanks.

struct Copy {
  size: vec3u,
  // The case of `load`.
  kind: u32,
  // In a buffer, the words from one entry to the next. A target with a stride of 0 is the texture.
  sourceStride: u32,
  targetStride: u32,
  // The slot of the scalar that is set if a value is no coefficient, or 0 where values are not checked.
  flaw: u32,
}

const LARGEST = 0x7f7fffffu;
const MINUS_ZERO = 0x80000000u;
const SOLID = 2u;

@group(0) @binding(0) var<uniform> copy: Copy;
@group(0) @binding(1) var<storage, read_write> scalars: array<f32>;
@group(0) @binding(2) var<storage> words: array<u32>;
@group(0) @binding(3) var floats: texture_$dimension<f32>;
@group(0) @binding(4) var unsigned: texture_$dimension<u32>;
@group(0) @binding(5) var signed: texture_$dimension<i32>;
@group(0) @binding(6) var<storage, read_write> toWords: array<u32>;
@group(0) @binding(7) var toTexture: texture_storage_$dimension<r32float, write>;

#if flat
fn texel(i: u32) -> vec2u {
  return vec2u(i % copy.size.x, i / copy.size.x);
}
#else
fn texel(i: u32) -> vec3u {
  let row = i / copy.size.x;
  return vec3u(i % copy.size.x, row % copy.size.y, row / copy.size.y);
}
#end

fn check(isAllowed: bool) {
  if (!isAllowed && copy.flaw != 0u) { scalars[copy.flaw] = 1.0; }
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

fn load(i: u32) -> u32 {
  switch (copy.kind) {
    case 0u: { return fromFloat(words[i * copy.sourceStride]); }
    case 1u: { return fromCell(words[i * copy.sourceStride]); }
    case 2u: { return fromFloat(bitcast<u32>(textureLoad(floats, texel(i), 0).x)); }
    case 3u: { return fromCell(textureLoad(unsigned, texel(i), 0).x); }
    default: { return fromCell(u32(textureLoad(signed, texel(i), 0).x)); }
  }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < copy.size.x * copy.size.y * copy.size.z; i += 64u * groups.x) {
    let bits = load(i);
    if (copy.targetStride == 0u) {
      textureStore(toTexture, texel(i), vec4f(bitcast<f32>(bits)));
    } else {
      toWords[i * copy.targetStride] = bits;
    }
  }
}
