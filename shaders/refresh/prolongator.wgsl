// A row of P = (I - omega D^-1 F) T: the twin of scalarProlongator in src/preconditioners/amg/smoothed.
#include refresh/each

const LUMPED = -1;

@group(0) @binding(3) var<storage> pattern: array<u32>;
@group(0) @binding(4) var<storage> a: array<f32>;
// The smoother's inverse diagonal, which is smaller where the spectrum has widened since omega was chosen.
@group(0) @binding(5) var<storage> W: array<f32>;
// Each row's entry of T: 1, or 0 where it takes no coarse correction.
@group(0) @binding(6) var<storage> free: array<f32>;
// For each entry of A, the entry of P that it is a strong coupling to; else LUMPED, or less if it is left out.
@group(0) @binding(7) var<storage> roles: array<i32>;
@group(0) @binding(8) var<storage> pStarts: array<u32>;
@group(0) @binding(9) var<storage, read_write> out: array<f32>;

fn work(i: u32) {
  let first = pStarts[i];
  for (var p = first; p < pStarts[i + 1u]; p++) { out[p] = 0.0; }
  if (free[i] == 0.0 || first == pStarts[i + 1u]) { return; }

  var lumped = 0.0;
  var strong = 0.0;
  var pivot = 0.0;
  var omega = coefficient(0u);
  for (var n = pattern[i]; n < pattern[i + 1u]; n++) {
    let k = n - pattern[0];
    let coupling = a[k] * free[pattern[n]];
    if (pattern[n] == i) { omega *= min(1.0, abs(W[i] * coupling)); }
    if (roles[k] == LUMPED) { lumped += coupling; }
    if (roles[k] >= 0) {
      strong += abs(coupling);
      if (pattern[n] == i) { pivot = coupling; }
      out[roles[k]] += coupling;
    }
  }
  out[first] += lumped;

  var step = 0.0;
  if (strong > 0.0) { step = select(-omega, omega, lumped < 0.0) / max(abs(lumped), strong); }
  if (pivot != 0.0) { step = -1.0 / pivot; }
  for (var p = first; p < pStarts[i + 1u]; p++) { out[p] = f32(p == first) + step * out[p]; }
}
