// Takes the fixed cells out of a frame, in two stages. Before it, out = the right-hand side that the free cells are
// left with, and 0 in the others. After it, out is x, and the fixed cells get their values.
//
// The first stage sums the sizes of out. The second sums the squares of each row's terms that had a rounded weight, in
// the frame's unit.
#include frame/each-summed
#include grid/stencil

const BEFORE = 0u;
const EXPONENT = 0x7f800000u;

@group(0) @binding(3) var<storage, read_write> out: array<f32>;

#if masked
@group(0) @binding(4) var<storage> given: array<f32>;

fn isFixed(j: u32) -> bool {
  return storedMask(j) >> KIND == 1u;
}

fn prescribed(j: u32) -> f32 {
  if (isFixed(j)) { return given[j]; }
  return 0.0;
}
#else
fn isFixed(j: u32) -> bool {
  return false;
}

fn prescribed(j: u32) -> f32 {
  return 0.0;
}
#end

// The values of the fixed cells around a free one.
fn prescribedAround(p: vec3u) -> Faces {
  let around = neighboursIn(shape.size, p);
  var values = Faces();
#unroll a in dimension
  if (!isLowSide(p, OPEN)[a]) { values.below[a] = prescribed(around.below[a]); }
  if (!isHighSide(p, OPEN)[a]) { values.above[a] = prescribed(around.above[a]); }
#end
  return values;
}

// The size of the difference across a face, or of its part in x where it leads to a fixed cell or an open side.
fn fall(own: f32, j: u32, isOpen: bool) -> f32 {
  if (isOpen || isFixed(j)) { return abs(own); }
  return abs(own - out[j]);
}

fn weighed(weights: Faces, values: Faces) -> f32 {
  let below = select(vec3f(), weights.below * values.below, weights.below > vec3f());
  return total(below + select(vec3f(), weights.above * values.above, weights.above > vec3f()));
}

fn roundedTerms(i: u32, p: vec3u, mask: u32) -> f32 {
  let values = prescribedAround(p);
  var sizes = Faces(abs(values.below), abs(values.above));
#if rounds
  let around = neighboursIn(shape.size, p);
#unroll a in dimension
  sizes.below[a] += fall(out[i], around.below[a], isLowSide(p, OPEN)[a]);
  sizes.above[a] += fall(out[i], around.above[a], isHighSide(p, OPEN)[a]);
#end
#end
  return weighed(weightsAt(p, mask), sizes);
}

fn work(i: u32) -> f32 {
  let p = placeIn(shape.size, i);
  let mask = maskAt(p);
#if masked
  if (params.first == BEFORE) {
    // A prescribed value that is not finite stays, so that the frame refuses it.
    var reduced = select(0.0, prescribed(i), (bitcast<u32>(prescribed(i)) & EXPONENT) == EXPONENT);
    if (isFree(mask)) { reduced = given[i] + weighed(weightsAt(p, mask), prescribedAround(p)); }
    out[i] = reduced;
    return abs(reduced);
  }
  if (isFixed(i)) { out[i] = given[i]; }
#end
  if (!isFree(mask)) { return 0.0; }
  let size = coefficient(0u) * roundedTerms(i, p, mask);
  return size * size;
}
