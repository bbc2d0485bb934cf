// Forms a level, a cell a thread, from the cells that merge into it: the stencil's, or a stored level's.
// Step 0 stores the finest level itself.
#include grid/steps
#include grid/stencil
#include grid/levels

// What the diagonal holds besides faces: ties to the open sides of each axis, and then all the rest.
@group(0) @binding(3) var<storage, read_write> ties: array<vec4f>;

struct Cell {
  faces: Faces,
  ties: vec4f,
}

// For smoothing, the face between the ends of an odd ring is stored as two of twice its weight.
fn splitting(level: Level, p: vec3u) -> Faces {
  let isOddRing = (level.wraps & level.size) == vec3u(1u);
  return Faces(1.0 + vec3f(isOddRing & (p == vec3u())), 1.0 + vec3f(isOddRing & (p + 1u == level.size)));
}

// By axis, the sum of the faces that have become zero. A difference could be reassociated, and leave a false tie.
fn lost(before: Faces, after: Faces) -> vec3f {
  return select(before.below, vec3f(), after.below > vec3f()) + select(before.above, vec3f(), after.above > vec3f());
}

fn areFree(cells: vec3u) -> vec3<bool> {
  var free = vec3(true);
#if masked
#unroll a in dimension
  free[a] = isFree(storedMask(cells[a]));
#end
#end
  return free;
}

fn stencilCell(p: vec3u) -> Cell {
  let mask = maskAt(p);
  if (!isFree(mask)) { return Cell(); }
  let weights = weightsAt(p, mask);
  let around = neighboursIn(shape.size, p);
  let inner = withinSides(p, weights);
  let faces = Faces(inner.below * vec3f(areFree(around.below)), inner.above * vec3f(areFree(around.above)));
  let toSides = lost(weights, inner);
  let toFixed = lost(inner, faces);
  return Cell(faces, vec4f(toSides, total(toFixed) + shiftAt(indexIn(shape.size, p)).x));
}

fn storedCell(fine: Level, p: vec3u) -> Cell {
  let faces = storedFaces(fine, p);
  let split = splitting(fine, p);
  return Cell(Faces(faces.below / split.below, faces.above / split.above), ties[fine.start + indexIn(fine.extent, p)]);
}

fn merged(depth: u32, p: vec3u) -> Cell {
  let fine = levels[max(depth, 1u) - 1u];
  let merges = select(fine.merges, vec3u(), depth == 0u);
  let first = p << merges;
  let last = min(first + merges, fine.size - 1u);
  var sum: Cell;
  for (var corner = 0u; corner < 1u << $dimension; corner++) {
    let q = first + ((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
    if (any(q > last)) { continue; }
    var cell: Cell;
    if (depth <= 1u) { cell = stencilCell(q); } else { cell = storedCell(fine, q); }
    sum.faces.below += select(vec3f(), cell.faces.below, q == first);
    sum.faces.above += select(vec3f(), cell.faces.above, q == last);
    let sideFactors = select(fine.lowSideFactors, fine.highSideFactors, q + 1u == fine.size);
    sum.ties += cell.ties * vec4f(select(sideFactors, vec3f(1.0), depth == 0u), 1.0);
  }
  if (depth == 0u) { return sum; }
  // A ring that has shrunk to one cell has no face.
  let factors = select(1.0 - 0.5 * vec3f(merges), vec3f(), levels[depth].size == vec3u(1u));
  return Cell(Faces(factors * sum.faces.below, factors * sum.faces.above), sum.ties);
}

fn itemsIn(depth: u32) -> u32 {
  let extent = levels[depth].extent;
  return extent.x * extent.y * extent.z;
}

fn work(depth: u32, item: u32) {
  let level = levels[depth];
  let p = placeIn(level.extent, item);
  let nearest = min(p, level.size - 1u);
  var cell = merged(depth, nearest);
  let split = splitting(level, nearest);
  cell.faces = Faces(cell.faces.below * split.below, cell.faces.above * split.above);
  let beyond = p - nearest;
  if (any(beyond > vec3u())) {
    // Only an odd ring has a face above its last cell.
    let halves = select(vec3f(), cell.faces.above * vec3f(beyond), beyond.x + beyond.y + beyond.z == 1u);
    cell = Cell(Faces(halves, halves), vec4f());
  }

  let i = level.start + item;
  if (depth > 0u) { ties[i] = cell.ties; }
  planes0[i] = cell.faces.below.x;
  planes0[level.plane + i] = cell.faces.below.y;
  planes1[i] = inverseOf(total(cell.faces.below + cell.faces.above + cell.ties.xyz) + cell.ties.w);
#if flat
#else
  planes1[level.plane + i] = cell.faces.below.z;
#end
}
