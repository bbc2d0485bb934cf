// Simulations whose matrix changes on a fixed pattern. A scene maps a time from 0 to 1 to { A, values, b }, in f32.
import { SparseMatrix } from '../../src/index.js';
import { inF32 } from './buffers.js';
import { randomVector } from './random.js';
import { sealedRooms, withinRange } from './sealed-rooms.js';

const [AIR, SOLID] = [-1, 0];

/** A grid of m cells a side. `link` gives the weight of a face from the materials of its two cells. */
function grid(m, dimension, material, link, mass = 0) {
  const rows = m ** dimension;
  const strides = [1, m, m * m].slice(0, dimension);
  const coordinates = (i) => strides.map((stride) => Math.floor(i / stride) % m);
  const stencils = Array.from({ length: rows }, (_, i) => {
    const at = coordinates(i);
    const around = strides.flatMap((s, axis) => [at[axis] > 0 ? i - s : i, at[axis] < m - 1 ? i + s : i]);
    return [...new Set([i, ...around])].sort((a, b) => a - b);
  });
  const rowPtr = new Int32Array(rows + 1);
  for (const [i, stencil] of stencils.entries()) rowPtr[i + 1] = rowPtr[i] + stencil.length;
  const colIdx = Int32Array.from(stencils.flat());

  return (time) => {
    const centres = stencils.map((_, i) => coordinates(i).map((c) => (c + 0.5) / m));
    const materials = centres.map((centre) => material(centre, time));
    const values = new Float32Array(colIdx.length);
    for (const [i, stencil] of stencils.entries()) {
      let diagonal = mass;
      for (const [n, j] of stencil.entries()) {
        if (j === i || materials[i] <= SOLID || materials[j] === SOLID) continue;
        const weight = Math.fround(
          materials[j] === AIR ? link(materials[i], materials[i]) : link(materials[i], materials[j]),
        );
        if (materials[j] !== AIR) values[rowPtr[i] + n] = -weight;
        diagonal += weight;
      }
      values[rowPtr[i] + stencil.indexOf(i)] = diagonal || 1;
    }
    const A = SparseMatrix.fromCsr({ rows, rowPtr, colIdx, values });
    const rooms = sealedRooms(A);
    const flow = randomVector(rows, 1 + Math.round(100 * time)).map((noise, i) =>
      materials[i] > SOLID ? noise + Math.sin(31 * centres[i][0] + time) * Math.cos(19 * centres[i][1]) : 0,
    );
    return { A, values, rooms, b: inF32(withinRange(rooms, flow)) };
  };
}

/** The pressure equation in a closed box, for a `density` that may also be AIR or SOLID. */
const pressure =
  (density, scale = 1) =>
  (m, dimension = 2) =>
    grid(
      m,
      dimension,
      (centre, time) => density(centre, time, m),
      (a, b) => (2 * scale) / (a + b),
    );

const inBall = ([x, y, z = 0.5], cx, cy, radius) => Math.hypot(x - cx, y - cy, z - 0.5) < radius;

function wave(centre, time) {
  const [x, y] = centre;
  const inDrop = time > 0.3 && [0.2, 0.5, 0.8].some((cx) => inBall(centre, cx, 1.2 - 0.6 * time, 0.04));
  return inDrop || (x < 0.25 + time && y < (0.2 / (0.25 + time)) * (1 + 0.2 * Math.sin(9 * x * time))) ? 1 : AIR;
}

export const SCENES = {
  'a wave with drops': pressure(wave),
  'a ball in smoke': pressure((centre, time) => (inBall(centre, 0.25 + time / 2, 0.4, 0.17) ? SOLID : 1)),
  'a door that opens': pressure(([x, y], time) => (Math.abs(x - 0.6) < 0.04 && y > time - 0.4 ? SOLID : 1)),
  'honey in water': (m, dimension = 2) =>
    grid(
      m,
      dimension,
      (centre, time) => (inBall(centre, 0.3 + 0.4 * time, 0.5, 0.22) ? (m * m) / 25 : 0.01),
      Math.min,
      1,
    ),
};

/** The wave, with entries far larger than those of its identity rows. */
export const waveInSmallUnits = pressure(wave, 2 ** 20);

/** Walls of one cell grow from the floor and the ceiling in turn. */
export const thinWalls = pressure(([x, y], time, m) => {
  const wall = [1, 2, 3, 4, 5].find((n) => Math.floor(x * m) === Math.floor((n * m) / 6) + n);
  return wall && (wall % 2 ? y : 1 - y) < 0.9 * time ? SOLID : 1;
});

export const airInWater = pressure((centre, time) => (inBall(centre, 0.4, 0.25 + time / 2, 0.15) ? 1 : 1000));

/**
 * A backward Euler step of an m x m sheet of springs, which starts flat and soft, and then curls and stiffens. Its pin
 * moves to another corner halfway. Each product is rounded as a kernel would, so the blocks are symmetric only to f32.
 */
export function sheet(m) {
  return (time) => {
    const pin = time < 0.5 ? 0 : m - 1;
    const stiffness = 5 * 150 ** time;
    const position = (v) => {
      const [u, w] = [v % m, Math.floor(v / m)].map((c) => (c * (1 + 0.02 * time)) / m);
      return [u, time * (0.2 * w * w + 0.02 * Math.sin(11 * u)), w];
    };
    const [rowIdx, colIdx, entries] = [[], [], []];
    const addBlock = (v, w, block) => {
      for (const [e, value] of block.entries()) {
        rowIdx.push(3 * v + Math.floor(e / 3));
        colIdx.push(3 * w + (e % 3));
        entries.push(value);
      }
    };
    for (let v = 0; v < m * m; v++) {
      const own = Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
      for (let n = 0; n < 9; n++) {
        const [dx, dz] = [(n % 3) - 1, Math.floor(n / 3) - 1];
        const w = v + dx + m * dz;
        if (w === v || w < 0 || w >= m * m || (v % m) + dx < 0 || (v % m) + dx >= m) continue;
        const span = position(w).map((c, axis) => c - position(v)[axis]);
        const length = Math.hypot(...span);
        const tension = Math.max(0, 1 - Math.hypot(dx, dz) / m / length);
        const along = inF32(span.map((c) => c / length));
        const spring = own.map((_, e) => {
          const [r, c] = [Math.floor(e / 3), e % 3];
          return Math.fround(stiffness * (1 - tension) * along[r]) * along[c] + (r === c ? stiffness * tension : 0);
        });
        for (let e = 0; e < 9 && v !== pin; e++) own[e] += spring[e];
        addBlock(
          v,
          w,
          spring.map((value) => (v === pin || w === pin ? 0 : -value)),
        );
      }
      addBlock(v, v, own);
    }
    const rows = 3 * m * m;
    const A = SparseMatrix.fromTriplets({ rows, row: rowIdx, col: colIdx, values: entries, blockSize: 3 });
    const b = randomVector(rows, 7).map((noise, i) => (Math.floor(i / 3) === pin ? 0 : noise - Number(i % 3 === 1)));
    return { A, values: Float32Array.from(entries), rooms: [], b: inF32(b) };
  };
}
