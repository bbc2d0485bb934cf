// Labels the rows of a stencil.
#include frame/label
#include grid/stencil

struct Row {
  diagonal: Entry,
  weights: Faces,
  around: Neighbours,
  count: u32,
}

fn rowAt(i: u32) -> Row {
  let p = placeIn(shape.size, i);
  let mask = maskAt(p);
  let weights = weightsAt(p, mask);
  let diagonal = select(1.0, shiftAt(i).x + total(weights.below + weights.above), isFree(mask));
  let count = select(1u, 1u + 2u * $dimension, isFree(mask));
  return Row(Entry(i, diagonal), withinSides(p, weights), neighboursIn(shape.size, p), count);
}

// The diagonal, and then the faces below and above, axis by axis.
fn entry(row: Row, n: u32) -> Entry {
  if (n == 0u) { return row.diagonal; }
  let isBelow = n % 2u == 1u;
  let axis = (n - 1u) / 2u;
  return Entry(select(row.around.above, row.around.below, isBelow)[axis], -select(row.weights.above, row.weights.below, isBelow)[axis]);
}
