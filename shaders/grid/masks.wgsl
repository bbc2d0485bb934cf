// Reads what form-masks.wgsl wrote. A grid with no `cells` stores none.
#include grid/shape

#if masked
@group(0) @binding(11) var<storage> masks: array<u32>;

fn storedMask(i: u32) -> u32 {
  return (masks[i / 4u] >> (8u * (i % 4u))) & 0xffu;
}
#end

fn maskAt(p: vec3u) -> u32 {
#if masked
  return storedMask(indexIn(shape.size, p));
#else
  return plainMask(p);
#end
}

fn isFree(mask: u32) -> bool {
  return mask >> KIND == FREE;
}

// 1 for each face that carries flux, else 0.
fn facesIn(mask: u32) -> Faces {
  return Faces(vec3f((vec3u(mask) & BELOW) != vec3u()), vec3f((vec3u(mask) & ABOVE) != vec3u()));
}
