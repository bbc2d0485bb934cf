import type { Mesh } from './mesh.js';
import type { Axes, Raster } from './raster.js';
import { dot, plus, pointAt, unit, type Vec3 } from './vectors.js';

/** Distances at the vertices, the largest that is finite, and the distance from one isoline to the next. */
export interface Field {
  distances: Float64Array;
  furthest: number;
  spacing: number;
}

/** From near to far. The legend in the style sheet has the same colours. */
const RAMP: Vec3[] = [
  [255, 242, 179],
  [250, 140, 56],
  [214, 62, 118],
  [122, 66, 190],
  [56, 108, 214],
];
const UNREACHED: Vec3 = [96, 106, 124];
const SHADES = 256;
const AMBIENT = 0.42;
const ISOLINE_DARKNESS = 0.6;

const PALETTE = Array.from({ length: SHADES }, (_, shade) => {
  const place = (shade / SHADES) * (RAMP.length - 1);
  const [low, high] = [RAMP[Math.floor(place)], RAMP[Math.floor(place) + 1]];
  return low.map((value, channel) => value + (place % 1) * (high[channel] - value));
});

/** Six numbers for each triangle: its distance and then its light, each as a + b x + c y over the pixels. */
function planesOf(
  { projected }: Raster,
  { triangles }: Mesh,
  distances: Float64Array,
  light: (corner: number) => number,
) {
  const planes = new Float64Array(2 * triangles.length);
  for (let k = 0; k < triangles.length; k += 3) {
    const [ax, ay] = pointAt(projected, triangles[k]);
    const [bx, by] = pointAt(projected, triangles[k + 1]);
    const [cx, cy] = pointAt(projected, triangles[k + 2]);
    const determinant = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    const fit = (at: number, a: number, b: number, c: number): void => {
      planes[at + 1] = ((b - a) * (cy - ay) - (c - a) * (by - ay)) / determinant;
      planes[at + 2] = ((c - a) * (bx - ax) - (b - a) * (cx - ax)) / determinant;
      planes[at] = a - planes[at + 1] * ax - planes[at + 2] * ay;
    };
    fit(2 * k, distances[triangles[k]], distances[triangles[k + 1]], distances[triangles[k + 2]]);
    fit(2 * k + 3, light(k), light(k + 1), light(k + 2));
  }
  return planes;
}

/** Colours by distance, with isolines `lineWidth` pixels wide, lit on both sides from over the viewer's shoulder. */
export function shade(
  raster: Raster,
  { mesh, normals, field }: { mesh: Mesh; normals: Float32Array; field: Field },
  [right, up, towards]: Axes,
  lineWidth: number,
): ImageData {
  const { width, height, seen } = raster;
  const { distances, furthest, spacing } = field;
  const lamp = unit(plus(plus(towards, up, 0.45), right, -0.3));
  const planes = planesOf(raster, mesh, distances, (corner) => Math.abs(dot(pointAt(normals, corner), lamp)));
  const image = new ImageData(width, height);
  const { data } = image;
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      if (seen[pixel] < 0) continue;
      const at = 6 * seen[pixel];
      const distance = Math.max(0, planes[at] + planes[at + 1] * x + planes[at + 2] * y);
      let light = AMBIENT + (1 - AMBIENT) * (planes[at + 3] + planes[at + 4] * x + planes[at + 5] * y);
      let colour: number[] = UNREACHED;
      if (Number.isFinite(distance)) {
        const slope = Math.sqrt(planes[at + 1] ** 2 + planes[at + 2] ** 2);
        const pixelsToLine = Math.abs(distance - spacing * Math.round(distance / spacing)) / slope;
        if (pixelsToLine < lineWidth) light *= 1 - ISOLINE_DARKNESS * (1 - pixelsToLine / lineWidth);
        colour = PALETTE[Math.min(SHADES - 1, Math.floor((SHADES * distance) / furthest) || 0)];
      }
      for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = light * colour[channel];
      data[4 * pixel + 3] = 255;
    }
  }
  return image;
}
