// Labels the rows of a stencil. Entry 0 is the diagonal, and the others are the faces below and above, axis by axis.
#include frame/label
#include grid/stencil

fn entryCount(i: u32) -> u32 {
  return select(1u, 1u + 2u * $dimension, isFree(maskAt(placeIn(shape.size, i))));
}

fn entry(i: u32, n: u32) -> Entry {
  let p = placeIn(shape.size, i);
  let mask = maskAt(p);
  let weights = weightsAt(p, mask);
  if (n == 0u) { return Entry(i, select(1.0, shiftAt(i).x + total(weights.below + weights.above), isFree(mask))); }
  let a = (n - 1u) / 2u;
  let isBelow = n % 2u == 1u;
  let around = neighboursIn(shape.size, p);
  let weight = select(select(weights.above, weights.below, isBelow), vec3f(), select(isHighSide(p, OPEN), isLowSide(p, OPEN), isBelow));
  return Entry(select(around.above, around.below, isBelow)[a], -weight[a]);
}
