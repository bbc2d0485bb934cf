// Grids as `createGridSolver` takes them, and their operator straight from the documented formula.
import { Cell } from '../../src/grid/index.js';
import { SparseMatrix } from '../../src/index.js';
import { read, submit } from './buffers.js';
import { randomIntegers, randomVector } from './random.js';

const AXES = ['x', 'y', 'z'];
const at = (field, i, otherwise) => (typeof field === 'object' ? field[i] : (field ?? otherwise));
const indexIn = (size, place) => place.reduceRight((index, k, axis) => index * size[axis] + k, 0);
const staggered = (size, axis) => size.map((cells, a) => cells + Number(a === axis));

export const volumeOf = (size) => size.reduce((a, b) => a * b);
export const placeIn = (size, i) =>
  size.map((cells, axis) => Math.floor(i / volumeOf([1, ...size.slice(0, axis)])) % cells);
export const fieldOf = (size, valueAt) =>
  Float64Array.from({ length: volumeOf(size) }, (_, i) => valueAt(placeIn(size, i), i));
export const kindAt = ({ cells }, i) => at(cells, i, Cell.Free);

/** The weight of each face of a free cell, and the cell beyond it, which is absent at an open side. */
function* facesOf(grid, i) {
  const { size, boundary = 'closed', conductivity, weights, spacing } = grid;
  const place = placeIn(size, i);
  for (const [axis, cells] of size.entries()) {
    const sides = boundary[AXES[axis]] ?? (typeof boundary === 'string' ? boundary : 'closed');
    for (const high of [0, 1]) {
      const next = place[axis] + 2 * high - 1;
      const side = next >= 0 && next < cells ? 'inner' : Array.isArray(sides) ? sides[high] : sides;
      const j = side === 'open' ? undefined : indexIn(size, place.with(axis, (next + cells) % cells));
      if (side === 'closed' || j === i || (j !== undefined && kindAt(grid, j) === Cell.Solid)) continue;
      const face = place.with(axis, (place[axis] + high) % (side === 'periodic' ? cells : cells + 1));
      const mean = 2 / (1 / at(conductivity, i, 1) + 1 / at(conductivity, j ?? i, 1));
      const w = weights ? at(weights[axis], indexIn(staggered(size, axis), face)) : mean;
      yield [w / at(spacing, axis, 1) ** 2, j];
    }
  }
}

export function matrixByFormula(grid) {
  const rows = volumeOf(grid.size);
  const entries = [];
  for (let i = 0; i < rows; i++) {
    const isFree = kindAt(grid, i) === Cell.Free;
    entries.push([i, i, isFree ? at(grid.shift, i, 0) : 1]);
    for (const [w, j] of isFree ? facesOf(grid, i) : []) {
      entries.push([i, i, w]);
      if (j !== undefined) entries.push([i, j, -w]);
    }
  }
  const [row, col, values] = [0, 1, 2].map((n) => entries.map((entry) => entry[n]));
  return SparseMatrix.fromTriplets({ rows, row, col, values });
}

/** The residual of the free cells, over the right-hand side that the fixed cells leave them. Infinite if another cell is off. */
export function residualOf(grid, x, b, A = matrixByFormula(grid)) {
  const held = Float64Array.from(b, (value, i) => (kindAt(grid, i) === Cell.Fixed ? value : 0));
  if (held.some((value, i) => kindAt(grid, i) !== Cell.Free && x[i] !== value)) return Number.POSITIVE_INFINITY;
  const missOf = (v) =>
    Math.sqrt(
      A.multiply(v).reduce((sum, entry, i) => sum + (kindAt(grid, i) === Cell.Free ? (b[i] - entry) ** 2 : 0), 0),
    );
  return missOf(x) && missOf(x) / missOf(held);
}

const LENGTHS = { 2: [1, 1, 2, 3, 4, 5, 7, 8, 13, 16, 23], 3: [1, 2, 3, 4, 5, 7, 8] };
const SIDES = ['closed', 'open', 'periodic', ['open', 'closed'], ['closed', 'open']];

/** A grid whose coefficients are exact in f32, and a b that has a solution, with rubbish in the solid cells. */
export function randomGrid(seed, form = seed) {
  const [next, nextOfForm] = [seed, form].map((each) => randomIntegers(Math.imul(each, 0x9e3779b1)));
  const pick = (choices, draw = next) => choices[draw(2 ** 20) % choices.length];
  const dimension = pick([2, 3], nextOfForm);
  const size = Array.from({ length: dimension }, () => pick(LENGTHS[dimension]));
  if (next(5) === 0) size.fill(1 + next(2))[next(dimension)] = pick([61, 128, 211]);
  const positive = (extent, zeros) => fieldOf(extent, () => (next(100) < zeros ? 0 : (1 + next(64)) / 16));
  const scalarOr = (field) => pick([undefined, 0.3, field], nextOfForm);
  const grid = {
    size,
    boundary: Object.fromEntries(size.map((_, axis) => [AXES[axis], pick(SIDES)])),
    spacing: pick([undefined, 0.1, size.map(() => pick([0.5, 1, 1.7, 3]))]),
    cells: pick([undefined, fieldOf(size, () => pick([0, 0, 0, 0, 0, 0, pick([1, 2]), 2]))], nextOfForm),
    shift: pick([undefined, scalarOr(positive(size, 80))], nextOfForm),
    ...pick(
      [
        { conductivity: scalarOr(positive(size, 3)) },
        { conductivity: positive(size, 0) },
        { weights: size.map((_, axis) => pick([1.1, positive(staggered(size, axis), 10)], nextOfForm)) },
      ],
      nextOfForm,
    ),
  };
  const A = matrixByFormula(grid);
  const exact = randomVector(A.rows, seed).map((value, i) => (kindAt(grid, i) === Cell.Solid ? 0 : Math.fround(value)));
  return { grid, A, b: A.multiply(exact).map((value, i) => (kindAt(grid, i) === Cell.Solid ? 1e6 : value)) };
}

export function cellBuffer(device, cells) {
  const buffer = device.createBuffer({
    size: 4 * cells.length,
    usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
  });
  device.queue.writeBuffer(buffer, 0, Uint32Array.from(cells));
  return buffer;
}

/** `texels` is a typed array of all channels. */
export function textureOf(device, size, format, texels) {
  const { TEXTURE_BINDING, STORAGE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
  const usage = TEXTURE_BINDING | COPY_SRC | COPY_DST | (format === 'r32float' ? STORAGE_BINDING : 0);
  const texture = device.createTexture({ size, dimension: `${size.length}d`, format, usage });
  const bytesPerRow = (texels.byteLength / volumeOf(size)) * size[0];
  device.queue.writeTexture({ texture }, texels, { bytesPerRow, rowsPerImage: size[1] }, size);
  return texture;
}

export async function readTexture(device, texture) {
  const size = [texture.width, texture.height, texture.depthOrArrayLayers];
  const row = 64 * Math.ceil(size[0] / 64);
  const usage = GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: 4 * row * size[1] * size[2], usage });
  submit(device, (encoder) =>
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * row, rowsPerImage: size[1] }, size),
  );
  return (await read(device, buffer)).filter((_, i) => i % row < size[0]);
}
