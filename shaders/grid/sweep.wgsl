// Two half-sweeps of Gauss-Seidel in one pass: from the red cells' x to the black cells', and on to the red cells' anew.
//
//   x_i = (b_i + the sum of w x_j over its neighbours) / diagonal_i
//
// A thread has a block of 2 x 2 (x 2) cells, and works out the black cells around it for itself. So it waits for no
// other, and between sweeps only the red half of x is stored. The including shader defines rhs(level, p) and
// finish(level, p, x).
#if stored
#include grid/shape
#else
#include grid/masks
#end
#include grid/levels

// src/grid/webgpu/tables.ts fills it in.
struct Sweep {
  depth: u32,
  // Whether the reds are first relaxed from zero, in place of being read, and whether the coarser x is added to them.
  fromZero: u32,
  corrects: u32,
  outcome: u32,
  // Where the reds are in `reds`, before and after.
  before: u32,
  @size(12) after: u32,
}

// The outcomes: new reds; the defect, restricted to the coarser b; x in both colours.
const REDS = 0u;
const DEFECT = 1u;
const SOLUTION = 2u;

// Stored for a dead red cell, which must take no correction. As a float it is -0.
const DEAD = 0x80000000u;

@group(0) @binding(16) var<uniform> sweeps: array<Sweep, $maxSweeps>;
// The bits of every level's reds.
@group(0) @binding(6) var<storage, read_write> reds: array<u32>;
// The coarse levels' b and x.
@group(0) @binding(17) var<storage, read_write> systems: array<f32>;

#if stored
fn facesAt(level: Level, p: vec3u) -> Faces {
  return storedFaces(level, p);
}

fn inverseAt(level: Level, p: vec3u) -> f32 {
  return planes1[level.start + indexIn(level.extent, p)];
}
#else
// A face to a dead cell may keep its weight, since x is 0 there.
fn facesAt(level: Level, p: vec3u) -> Faces {
  let atSide = shape.scale * vec3f(level.wraps);
  return Faces(select(shape.scale, atSide, p == vec3u()), select(shape.scale, atSide, p + 1u == level.extent));
}

fn inverseAt(level: Level, p: vec3u) -> f32 {
  let mask = maskAt(min(p, shape.size - 1u));
  let faces = facesIn(mask);
  let diagonal = shape.shift.x + dot(shape.scale, faces.below + faces.above);
  return inverseOf(select(0.0, diagonal, isFree(mask) & all(p < shape.size)));
}
#end

// The first cells of a block and of those on either side of it.
struct Block {
  below: vec3u,
  own: vec3u,
  above: vec3u,
}

fn cellAt(block: Block, offset: vec3i) -> vec3u {
  return select(select(block.own, block.above, offset > vec3i(1)), block.below, offset < vec3i()) + vec3u(offset & vec3i(1));
}

struct Relaxed {
  x: f32,
  inverse: f32,
}

fn relaxed(level: Level, p: vec3u, fromNeighbours: f32) -> Relaxed {
  let inverse = inverseAt(level, p);
  return Relaxed(select(0.0, inverse * (rhs(level, p) + fromNeighbours), inverse > 0.0), inverse);
}

fn relaxedAmong(level: Level, p: vec3u, below: vec3f, above: vec3f) -> Relaxed {
  let faces = facesAt(level, p);
#if flat
  return relaxed(level, p, dot(faces.below.xy, below.xy) + dot(faces.above.xy, above.xy));
#else
  return relaxed(level, p, dot(faces.below, below) + dot(faces.above, above));
#end
}

fn bitsOf(red: Relaxed) -> u32 {
  let bits = bitcast<u32>(red.x);
  return select(DEAD, select(bits, 0u, bits == DEAD), red.inverse > 0.0);
}

fn blocksOf(level: Level) -> vec3u {
  return (level.extent + 1u) / 2u;
}

fn correctionAt(coarser: Level, p: vec3u) -> f32 {
  return systems[coarser.x + indexIn(coarser.extent, p)];
}

// What a sweep makes of a block's own cells.
struct Swept {
  reds: array<Relaxed, $half>,
  blacks: array<f32, $half>,
  // The reds before their relaxation.
  old: array<f32, $half>,
}

fn isDead(level: Level, own: vec3u) -> bool {
  var most = 0.0;
#for cell in ownCells
  most = max(most, inverseAt(level, own + vec3u($cell.offset)));
#end
  return most == 0.0;
}

fn swept(sweep: Sweep, level: Level, coarser: Level, own: vec3u) -> Swept {
  let block = Block(select(own, level.extent, own == vec3u()) - 2u, own, select(own + 2u, vec3u(), own + 2u == level.extent));
  var bits: array<u32, $redCount>;
  if (bool(sweep.fromZero)) {
#for red in reds
    bits[$red.n] = bitsOf(relaxed(level, cellAt(block, vec3i($red.offset)), 0.0));
#end
  } else {
#for red in reds
    bits[$red.n] = reds[sweep.before + indexIn(level.extent, cellAt(block, vec3i($red.offset))) / 2u];
#end
  }
#for red in reds
  var $red.name = bitcast<f32>(bits[$red.n]);
#end
  if (bool(sweep.corrects)) {
#for red in reds
    $red.name += select(correctionAt(coarser, cellAt(block, vec3i($red.offset)) >> level.merges), 0.0, bits[$red.n] == DEAD);
#end
  }

#for black in blacks
  let $black.name = relaxedAmong(level, cellAt(block, vec3i($black.offset)), vec3f($black.below), vec3f($black.above)).x;
#end
  var cells: Swept;
#for red in ownReds
  cells.old[$red.n] = $red.name;
  cells.reds[$red.n] = relaxedAmong(level, own + vec3u($red.offset), vec3f($red.below), vec3f($red.above));
#end
#for black in ownBlacks
  cells.blacks[$black.n] = $black.name;
#end
  return cells;
}

fn defectOf(red: Relaxed, old: f32) -> f32 {
  return select(0.0, (red.x - old) / red.inverse, red.inverse > 0.0);
}

// The black cells have just been relaxed, and have no defect. A red cell's is its diagonal times its change.
fn restrictDefect(level: Level, coarser: Level, own: vec3u, cells: Swept) {
  let parents = min(vec3u(2u) >> level.merges, level.extent);
  for (var n = 0u; n < parents.x * parents.y * parents.z; n++) {
    let parent = placeIn(parents, n);
    var sum = 0.0;
#for red in ownReds
    sum += select(0.0, defectOf(cells.reds[$red.n], cells.old[$red.n]), all((vec3u($red.offset) >> level.merges) == parent));
#end
    systems[coarser.b + indexIn(coarser.extent, (own >> level.merges) + parent)] = sum;
  }
}

fn sweepBlock(sweep: Sweep, level: Level, coarser: Level, item: u32) {
  let own = 2u * placeIn(blocksOf(level), item);
  var cells: Swept;
  // Most of a liquid's grid is air.
  if (!isDead(level, own)) { cells = swept(sweep, level, coarser, own); }

  if (sweep.outcome == REDS) {
#for red in ownReds
    reds[sweep.after + indexIn(level.extent, own + vec3u($red.offset)) / 2u] = bitsOf(cells.reds[$red.n]);
#end
  } else if (sweep.outcome == DEFECT) {
    restrictDefect(level, coarser, own, cells);
  } else {
#for red in ownReds
    finish(level, own + vec3u($red.offset), cells.reds[$red.n].x);
#end
#for black in ownBlacks
    finish(level, own + vec3u($black.offset), cells.blacks[$black.n]);
#end
  }
}
