// A grid's cells and sides. In two dimensions z has one cell and closed sides.

const CLOSED = 0u;
const OPEN = 1u;
const WRAPS = 2u;

const FREE = 0u;
const SOLID = 2u;

// src/grid/webgpu/tables.ts fills it in.
struct Shape {
  size: vec3u,
  low: vec3u,
  high: vec3u,
  // The constant factor of each axis's weights, and what rounding it left over.
  scale: vec3f,
  scaleRemainder: vec3f,
  // The constant shift, in the same two parts.
  shift: vec2f,
}

#if labels
@group(0) @binding(10) var<storage> shape: Shape;
#else
@group(0) @binding(10) var<uniform> shape: Shape;
#end

// Something of each of a cell's faces, by axis.
struct Faces {
  below: vec3f,
  above: vec3f,
}

struct Neighbours {
  below: vec3u,
  above: vec3u,
}

fn indexIn(size: vec3u, p: vec3u) -> u32 {
  return p.x + size.x * (p.y + size.y * p.z);
}

fn placeIn(size: vec3u, i: u32) -> vec3u {
  let row = i / size.x;
#if flat
  return vec3u(i - row * size.x, row, 0u);
#else
  let plane = row / size.y;
  return vec3u(i - row * size.x, row - plane * size.y, plane);
#end
}

// Every side wraps here, so that each index is a cell's.
fn neighboursIn(size: vec3u, p: vec3u) -> Neighbours {
  let i = indexIn(size, p);
  let stride = vec3u(1u, size.x, size.x * size.y);
  let across = (size - 1u) * stride;
  return Neighbours(select(i - stride, i + across, p == vec3u()), select(i + stride, i - across, p + 1u == size));
}

fn isLowSide(p: vec3u, kind: u32) -> vec3<bool> {
  return (p == vec3u()) & (shape.low == vec3u(kind));
}

fn isHighSide(p: vec3u, kind: u32) -> vec3<bool> {
  return (p + 1u == shape.size) & (shape.high == vec3u(kind));
}

fn total(v: vec3f) -> f32 {
  return v.x + v.y + v.z;
}

// Zero for a dead cell, and for a diagonal whose inverse would overflow.
fn inverseOf(diagonal: f32) -> f32 {
  const LEAST = 0x1p-126;
  return select(0.0, 1.0 / max(diagonal, LEAST), diagonal >= LEAST);
}

// A cell's mask is a byte: a bit for each face of a free cell that carries flux, and then its kind.
const BELOW = vec3u(1u, 2u, 4u);
const ABOVE = vec3u(8u, 16u, 32u);
const KIND = 6u;

// That of a free cell among free cells.
fn plainMask(p: vec3u) -> u32 {
  let bits = select(BELOW, vec3u(), isLowSide(p, CLOSED)) | select(ABOVE, vec3u(), isHighSide(p, CLOSED));
  return bits.x | bits.y | bits.z;
}
