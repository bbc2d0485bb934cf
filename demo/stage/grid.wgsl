// Cells of a GRID.x by GRID.y grid. Positions are in cells, so cell (0, 0) has its centre at (0.5, 0.5).

const HEIGHT = f32(GRID.y);
const RIGHT = vec2i(1, 0);
const DOWN = vec2i(0, 1);

// The kinds of cell, as in vcycle's `Cell`.
const FREE = 0u;
const FIXED = 1u;
const SOLID = 2u;

fn inside(cell: vec2i) -> bool {
  return all(cell >= vec2i(0)) && all(cell < GRID);
}

// The index of the nearest cell that exists.
fn at(cell: vec2i) -> i32 {
  let nearest = clamp(cell, vec2i(0), GRID - 1);
  return nearest.y * GRID.x + nearest.x;
}

// The four cell centres around a position, and their weights in a bilinear interpolation.
struct Corners {
  index: vec4i,
  weight: vec4f,
}

fn corners(position: vec2f) -> Corners {
  let cell = vec2i(floor(position - 0.5));
  let t = fract(position - 0.5);
  return Corners(
    vec4i(at(cell), at(cell + RIGHT), at(cell + DOWN), at(cell + 1)),
    vec4f((1 - t.x) * (1 - t.y), t.x * (1 - t.y), (1 - t.x) * t.y, t.x * t.y),
  );
}

// From the nearest point of the line between `start` and `end`.
fn offsetFromStroke(position: vec2f, start: vec2f, end: vec2f) -> vec2f {
  let path = end - start;
  let offset = position - start;
  return offset - saturate(dot(offset, path) / max(dot(path, path), 1e-12)) * path;
}
