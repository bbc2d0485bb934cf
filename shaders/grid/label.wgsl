// Labels the rows of a stencil.
#include frame/label
#include grid/stencil

struct Row {
  diagonal: Entry,
  weights: Faces,
  around: Neighbours,
  count: u32,
  // Whether it has a shift, or a face on an open side.
  leaks: bool,
}

fn rowAt(i: u32) -> Row {
  let p = placeIn(shape.size, i);
  let mask = maskAt(p);
  let weights = weightsAt(p, mask);
  let diagonal = select(1.0, shiftAt(i).x + total(weights.below + weights.above), isFree(mask));
  let count = select(1u, 1u + 2u * $dimension, isFree(mask));
  let within = withinSides(p, weights);
  let leaks = shiftAt(i).x > 0.0 || any(weights.below > within.below) || any(weights.above > within.above);
  return Row(Entry(i, diagonal), within, neighboursIn(shape.size, p), count, leaks);
}

// The diagonal, and then the faces below and above, axis by axis.
fn entry(row: Row, n: u32) -> Entry {
  if (n == 0u) { return row.diagonal; }
  let isBelow = n % 2u == 1u;
  let axis = (n - 1u) / 2u;
  return Entry(select(row.around.above, row.around.below, isBelow)[axis], -select(row.weights.above, row.weights.below, isBelow)[axis]);
}

// Exactly: however weak a tie is beside the diagonal, the kernels keep it, since they work on differences.
fn isGrounded(row: Row, tally: Tally) -> bool {
  return row.leaks || tally.isTied;
}
