// Finds the Dirichlet rows and the floating parts of a matrix: the twin of src/system/nullspace.ts. It is a lock-free
// union-find (Komura 2015) in three stages. Row i is node i + 1, and a row that does not sum to zero is joined to
// node 0, the ground. A node's parent only ever falls, so each part ends under its least node, whatever the timing.
// The including shader defines rowAt(i), a row with a `count` of entries, and entry(row, n), with bindings from 5 on.
#include refresh/each

const PENALTY = 1e12;
const F32_ROUNDING = 0x1p-22;
const GROUND = 0u;

struct Entry {
  column: u32,
  value: f32,
}

@group(0) @binding(3) var<storage, read_write> parents: array<atomic<u32>>;
// The inverse of the diagonal in a Dirichlet row, else 0.
@group(0) @binding(4) var<storage, read_write> dirichlet: array<f32>;

// Halves the path as it goes.
fn find(start: u32) -> u32 {
  var node = start;
  var parent = atomicLoad(&parents[node]);
  while (parent != node) {
    let next = atomicLoad(&parents[parent]);
    if (next != parent) { atomicMin(&parents[node], next); }
    node = next;
    parent = atomicLoad(&parents[node]);
  }
  return node;
}

// If another thread has hooked the greater root first, the parent that it gave is joined next. Nobody waits.
fn unite(first: u32, second: u32) {
  var a = find(first);
  var b = find(second);
  while (a != b) {
    let greater = max(a, b);
    b = min(a, b);
    let parent = atomicMin(&parents[greater], b);
    if (parent == greater) { break; }
    a = find(parent);
  }
}

fn classify(i: u32) {
  var own = 0.0;
  var others = 0.0;
  let row = rowAt(i);
  for (var n = 0u; n < row.count; n++) {
    let a = entry(row, n);
    if (a.column == i) { own = a.value; } else { others += abs(a.value); }
  }
  let isDirichlet = abs(own) / PENALTY > others;
  dirichlet[i] = 0.0;
  if (isDirichlet) { dirichlet[i] = 1.0 / own; }
  atomicStore(&parents[i + 1u], select(i + 1u, GROUND, isDirichlet));
}

fn hook(i: u32) {
  if (dirichlet[i] != 0.0) { return; }
  var sum = 0.0;
  var size = 0.0;
  let row = rowAt(i);
  for (var n = 0u; n < row.count; n++) {
    let a = entry(row, n);
    if (a.value == 0.0 || dirichlet[a.column] != 0.0) { continue; }
    sum += a.value;
    size += abs(a.value);
#if symmetric
    if (a.column < i) { unite(i + 1u, a.column + 1u); }
#else
    unite(i + 1u, a.column + 1u);
#end
  }
  if (abs(sum) > F32_ROUNDING * size) { unite(i + 1u, GROUND); }
}

fn work(i: u32) {
  switch (params.first) {
    case 0u: { classify(i); }
    case 1u: { hook(i); }
    default: { atomicMin(&parents[i + 1u], find(i + 1u)); }
  }
}
