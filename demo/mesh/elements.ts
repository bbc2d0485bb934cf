import { area, cotangent, type Triangulation } from './intrinsic.js';

/** A linear finite element: its three vertices, and its cotangent matrix row by row. */
export interface Triangle {
  vertices: number[];
  stiffness: number[];
  area: number;
}

export function elementsOf({ vertices, lengths }: Triangulation): Triangle[] {
  return Array.from({ length: vertices.length / 3 }, (_, triangle) => {
    const sides = [3 * triangle, 3 * triangle + 1, 3 * triangle + 2];
    const [ab, bc, ca] = sides.map((side) => cotangent(lengths, side) / 2);
    return {
      vertices: sides.map((side) => vertices[side]),
      stiffness: [ab + ca, -ab, -ca, -ab, ab + bc, -bc, -ca, -bc, bc + ca],
      area: area(lengths, sides[0]),
    };
  });
}

/**
 * The right-hand side whose solution rises at unit slope in the direction in which u falls. On a triangle with the
 * matrix K, that is -K u / |grad u|, and |grad u|² is uᵀ K u over the area.
 */
export function unitSlopeLoad(triangles: Triangle[], u: Float64Array): Float64Array {
  const load = new Float64Array(u.length);
  for (const { vertices, stiffness: K, area } of triangles) {
    const [a, b, c] = vertices;
    // Far from the source u is so small that its square would be zero.
    const size = Math.abs(u[b] - u[a]) + Math.abs(u[c] - u[a]);
    const toB = (u[b] - u[a]) / size;
    const toC = (u[c] - u[a]) / size;
    const fluxB = K[4] * toB + K[5] * toC;
    const fluxC = K[7] * toB + K[8] * toC;
    const slope = Math.sqrt((toB * fluxB + toC * fluxC) / area);
    if (!(slope > 0)) continue;
    load[a] += (fluxB + fluxC) / slope;
    load[b] -= fluxB / slope;
    load[c] -= fluxC / slope;
  }
  return load;
}
