// A row of P = (I - omega D^-1 F) T: the twin of scalarProlongator in src/preconditioners/amg/smoothed.
#include refresh/each

const LUMPED = -1;

@group(0) @binding(3) var<storage> aStarts: array<u32>;
@group(0) @binding(4) var<storage> a: array<f32>;
// For each entry of A, the entry of P that it is a strong coupling to; else LUMPED, or less if it is left out.
@group(0) @binding(5) var<storage> roles: array<i32>;
@group(0) @binding(6) var<storage> pStarts: array<u32>;
@group(0) @binding(7) var<storage, read_write> out: array<f32>;

fn work(i: u32) {
  var lumped = 0.0;
  var strong = 0.0;
  var entries = 0u;
  for (var k = aStarts[i]; k < aStarts[i + 1u]; k++) {
    entries += u32(a[k] != 0.0);
    if (roles[k] == LUMPED) { lumped += a[k]; }
    if (roles[k] >= 0) { strong += abs(a[k]); }
  }
  var step = 0.0;
  if (strong > 0.0) { step = select(-1.0, 1.0, lumped < 0.0) * coefficient(0u) / max(abs(lumped), strong); }
  for (var p = pStarts[i]; p < pStarts[i + 1u]; p++) {
    // A row that an obstacle has cut off since set-up takes no coarse correction.
    let own = f32(p == pStarts[i] && entries > 1u);
    var coupling = own * lumped;
    for (var k = aStarts[i]; k < aStarts[i + 1u]; k++) {
      if (roles[k] == i32(p)) { coupling += a[k]; }
    }
    out[p] = own + step * coupling;
  }
}
