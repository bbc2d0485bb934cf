// Problems on images.
import { dot, Entries, eachPoint, eliminate, generator, noise } from './assembly.js';
import { diffusion } from './grids.js';

/** Closed-form alpha matting of an m^2 colour image of a soft disc, with the known pixels held by a weight of 100. */
export function matting(m) {
  const random = generator(4);
  const radius = (x, y) => Math.hypot(x / m - 0.5, y / m - 0.5);
  const image = [];
  const A = new Entries();
  const b = new Float64Array(m * m);
  eachPoint([m, m], ([x, y], i) => {
    const alpha = 1 / (1 + Math.exp(60 * (radius(x, y) - 0.3)));
    const [front, back] = [
      [0.8, 0.4 + 0.2 * Math.sin(x / 9), 0.2],
      [0.2, 0.5, 0.6 + 0.2 * Math.cos(y / 13)],
    ];
    image.push(front.map((f, c) => Math.round(255 * (alpha * f + (1 - alpha) * back[c]) + 4 * random()) / 255));
    if (Math.abs(radius(x, y) - 0.3) > 0.12) A.add(i, i, 100);
    if (radius(x, y) < 0.18) b[i] = 100;
  });
  eachPoint([m - 2, m - 2], ([x, y]) => {
    const window = [0, 1, 2].flatMap((v) => [0, 1, 2].map((u) => x + u + m * (y + v)));
    // An orthonormal basis of the window's affine colour fits, regularised by 1e-7; the Laplacian is what they miss.
    const basis = [[...Array(9).fill(1 / 3), 0, 0, 0]];
    for (let c = 0; c < 3; c++) {
      let v = [...window.map((i) => image[i][c]), ...[0, 1, 2].map((k) => (k === c ? Math.sqrt(1e-7) : 0))];
      for (const q of [...basis, ...basis]) v = v.map((t, k, all) => t - dot(q, all) * q[k]);
      basis.push(v.map((t) => t / Math.hypot(...v)));
    }
    const missed = (k, l) => basis.reduce((sum, q) => sum - q[k] * q[l], +(k === l));
    for (const [k, i] of window.entries()) for (const [l, j] of window.entries()) A.add(i, j, missed(k, l));
  });
  return { ...A.toCsr(m * m), b };
}

/** Random-walker segmentation of a noisy m^2 image, with weights from 1 down to 1e-10. All of x lies in [0, 1]. */
export function randomWalker(m) {
  const grey = noise(m * m, 5).map((t) => 0.35 * t);
  const inside = (i, r) => Math.hypot((i % m) / m - 0.5, Math.floor(i / m) / m - 0.5) < r;
  for (const i of grey.keys()) if (inside(i, 0.3)) grey[i] += 1;
  const weight = (i, j) => Math.exp(-130 * (grey[i] - grey[j]) ** 2) + 1e-10;
  const matrix = diffusion([m, m], { weight, wall: 0 }).toCsr(m * m);
  return eliminate(matrix, (i) => (inside(i, 0.05) ? 1 : inside(i, 0.62) ? undefined : 0));
}
