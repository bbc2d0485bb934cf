// The weight that turns a part's sum into its mean; 0 for a part that does not float.
#include refresh/each

@group(0) @binding(3) var<storage> coupled: array<f32>;
@group(0) @binding(4) var<storage> grounded: array<f32>;
@group(0) @binding(5) var<storage, read_write> weights: array<f32>;

fn work(part: u32) {
  weights[part] = f32(grounded[part] == 0.0) / max(coupled[part], 1.0);
}
