// A cell's coefficients, straight from the caller's arrays. src/grid/stencil.ts has the rows.
#include grid/masks

#if conductivities
@group(0) @binding(12) var<storage> conductivities: array<f32>;

// With no product that could leave the range of f32, and the same bits from either side.
fn harmonicMean(a: f32, b: f32) -> f32 {
  let least = min(a, b);
  return least * (2.0 / (1.0 + least / max(max(a, b), 0x1p-126)));
}
#end
#for array in staggered
@group(0) @binding($array.binding) var<storage> $array.name: array<f32>;
#end
#if shifts
@group(0) @binding(15) var<storage> shifts: array<f32>;
#end

// A face's weight is this times its axis's scale.
fn factorsAt(p: vec3u, mask: u32) -> Faces {
  let carries = facesIn(mask);
  var factors = carries;
#if conductivities
  let own = conductivities[indexIn(shape.size, p)];
  let around = neighboursIn(shape.size, p);
#unroll a in dimension
  factors.below[a] = select(harmonicMean(own, conductivities[around.below[a]]), own, isLowSide(p, OPEN)[a]);
  factors.above[a] = select(harmonicMean(own, conductivities[around.above[a]]), own, isHighSide(p, OPEN)[a]);
#end
#end
#for array in staggered
  {
    var along = vec3u();
    along[$array.axis] = 1u;
    let next = select(p + along, p - p * along, isHighSide(p, WRAPS)[$array.axis]);
    factors.below[$array.axis] = $array.name[indexIn(shape.size + along, p)];
    factors.above[$array.axis] = $array.name[indexIn(shape.size + along, next)];
  }
#end
  return Faces(select(vec3f(), factors.below, carries.below > vec3f()), select(vec3f(), factors.above, carries.above > vec3f()));
}

fn weightsAt(p: vec3u, mask: u32) -> Faces {
  let factors = factorsAt(p, mask);
  return Faces(shape.scale * factors.below, shape.scale * factors.above);
}

// Without the ties to open sides.
fn withinSides(p: vec3u, weights: Faces) -> Faces {
  return Faces(select(weights.below, vec3f(), isLowSide(p, OPEN)), select(weights.above, vec3f(), isHighSide(p, OPEN)));
}

// Its high and its low part.
fn shiftAt(i: u32) -> vec2f {
#if shifts
  return vec2f(shifts[i], 0.0);
#else
  return shape.shift;
#end
}
