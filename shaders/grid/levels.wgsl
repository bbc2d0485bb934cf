// The levels of src/grid/levels.ts. Each is laid out as a torus with an even extent along every axis, so that no read
// needs a test: a side that does not wrap is a face of weight 0, and the cell that evens out an odd axis is dead.
// On an odd ring that cell lives, with b = 0, and lets the colours alternate. It splits the face w between the ring's
// ends into two faces of 2 w and has no other, so eliminating it gives the level back. Coarsening sees w.

// src/grid/webgpu/tables.ts fills these in.
struct Level {
  size: vec3u,
  // Where it starts: among the coefficients' cells, and its b and x in `systems`.
  start: u32,
  extent: vec3u,
  b: u32,
  // 1 or 0 for each axis.
  wraps: vec3u,
  x: u32,
  merges: vec3u,
  // The length of each of its coefficients' planes.
  plane: u32,
  lowFactors: vec3f,
  highFactors: vec3f,
  lastFactors: vec3f,
  // Where each axis's two layers start in `ties`.
  sideTies: vec3u,
}

@group(0) @binding(9) var<uniform> levels: array<Level, $maxLevels>;

#if stored
// Two planes each: the faces below a cell along x and y; its inverse diagonal, and the face below it along z. As one
// buffer, those of 256^3 cells would be too large to bind.
@group(0) @binding(7) var<storage, $access> planes0: array<f32>;
@group(0) @binding(8) var<storage, $access> planes1: array<f32>;

fn storedFace(level: Level, axis: u32, cell: u32) -> f32 {
  let i = level.start + cell;
  if (axis == 2u) { return planes1[level.plane + i]; }
  return planes0[axis * level.plane + i];
}

fn storedFaces(level: Level, p: vec3u) -> Faces {
  let around = neighboursIn(level.extent, p);
  var faces: Faces;
#unroll a in dimension
  faces.below[a] = storedFace(level, a, indexIn(level.extent, p));
  faces.above[a] = storedFace(level, a, around.above[a]);
#end
  return faces;
}
#end
