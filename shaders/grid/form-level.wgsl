// Forms a level, a cell a thread, from the cells that merge into it: the stencil's, or a stored level's.
// Step 0 stores the finest level itself.
#include grid/steps
#include grid/stencil
#include grid/levels

// What the coarse diagonals hold besides faces. Ties to open sides are kept apart, for the cells at the sides alone.
@group(0) @binding(3) var<storage, read_write> ties: array<f32>;

struct Cell {
  faces: Faces,
  // To the open sides of each axis, and then all the rest.
  ties: vec4f,
}

fn isAtSide(level: Level, p: vec3u, axis: u32) -> bool {
  return p[axis] == 0u || p[axis] + 1u == level.size[axis];
}

fn sideTieIndex(level: Level, p: vec3u, axis: u32) -> u32 {
  let isAlong = vec3u(0u, 1u, 2u) == vec3u(axis);
  let layers = select(level.size, min(level.size, vec3u(2u)), isAlong);
  return level.sideTies[axis] + indexIn(layers, min(p, layers - 1u));
}

fn storedTies(level: Level, p: vec3u) -> vec4f {
  var own = vec4f(vec3f(), ties[level.start + indexIn(level.extent, p)]);
#unroll a in dimension
  if (isAtSide(level, p, a)) { own[a] = ties[sideTieIndex(level, p, a)]; }
#end
  return own;
}

fn storeTies(level: Level, p: vec3u, own: vec4f) {
  ties[level.start + indexIn(level.extent, p)] = own.w;
#unroll a in dimension
  if (isAtSide(level, p, a)) { ties[sideTieIndex(level, p, a)] = own[a]; }
#end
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
  return Cell(Faces(faces.below / split.below, faces.above / split.above), storedTies(fine, p));
}

// For the faces below p, on the level of this size that `fine` merges into.
fn factorsBelow(fine: Level, size: vec3u, p: vec3u) -> vec3f {
  let inner = select(1.0 - 0.5 * vec3f(fine.merges), fine.lastFactors, p + 1u == size);
  return select(select(inner, fine.highFactors, p == size), fine.lowFactors, p == vec3u());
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
    let sideFactors = select(fine.lowFactors, fine.highFactors, q + 1u == fine.size);
    sum.ties += cell.ties * vec4f(select(sideFactors, vec3f(1.0), depth == 0u), 1.0);
  }
  if (depth == 0u) { return sum; }
  let size = levels[depth].size;
  let faces = Faces(factorsBelow(fine, size, p) * sum.faces.below, factorsBelow(fine, size, p + 1u) * sum.faces.above);
  return Cell(faces, sum.ties);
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
  } else if (depth > 0u) {
    storeTies(level, p, cell.ties);
  }

  let i = level.start + item;
  planes0[i] = cell.faces.below.x;
  planes0[level.plane + i] = cell.faces.below.y;
  planes1[i] = inverseOf(total(cell.faces.below + cell.faces.above + cell.ties.xyz) + cell.ties.w);
#if flat
#else
  planes1[level.plane + i] = cell.faces.below.z;
#end
}
