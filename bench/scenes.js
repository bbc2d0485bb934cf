// The frames of a simulation. It imports nothing, so that a page can load it.

/**
 * @typedef {object} Scene
 * @property {number[]} size The grid's cells along each axis. They are numbered with x fastest, and y points up.
 * @property {{ rows: number, rowPtr: Int32Array, colIdx: Int32Array }} pattern The same in every frame.
 * @property {number} frames
 * @property {boolean} [isStill] Whether only b changes.
 * @property {(k: number) => { cells: Uint32Array, values: Float32Array, b: Float32Array }} frame
 */

const [LIQUID, AIR] = [0, 1];
const FRAMES = 21;
const DROPS = 12;

/** Scattered over [-1, 1), and the same on every run. */
function noise(n) {
  const mixed = Math.imul(n + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) / 2 ** 31;
}

/** Whether a point is liquid at a time from 0 to 1: a column slumps over the floor, and the far wall throws drops back. */
function isLiquid([x, y, z], time) {
  const front = Math.min(1, 0.3 + 1.4 * time);
  const wave = 0.4 * Math.sin(Math.PI * time) * Math.cos((Math.PI * x) / front);
  if (x < front && y < (0.24 / front) * (1 + wave)) return true;
  for (let drop = 0; drop < DROPS; drop++) {
    const age = time - 0.35 - 0.02 * drop;
    if (age <= 0) break;
    const [back, up, across, size] = [0, 1, 2, 3].map((k) => noise(4 * drop + k));
    const dx = x - 0.92 + (0.9 + 0.6 * back) * age;
    const dy = y - 0.35 - (2.4 + 0.6 * up - 4 * age) * age;
    const dz = z === undefined ? 0 : z - 0.5 - 0.4 * across;
    if (Math.hypot(dx, dy, dz) < 0.02 + 0.012 * size) return true;
  }
  return false;
}

/** The fall of a liquid, and a swirl. */
const falling = (point, axis, time) => (axis === 1 ? -0.2 : 0.1 * Math.sin(6 * point[axis] + 4 * time));

/** A puff of smoke rises and sways in a cross wind. */
function rising([x, y, z = 0.5], axis, time) {
  if (axis !== 1) return 0.2 * Math.sin(5 * y + 2 * time);
  return Math.exp(-30 * Math.hypot(x - 0.5 - 0.2 * Math.sin(2 * time), y - 0.3 - 0.5 * time, z - 0.5) ** 2);
}

export const damBreak = (side, dimension = 2) => pressureScene(side, dimension, isLiquid, falling);

/** Smoke fills the box, so the matrix never changes, and is singular. */
export const stillBox = (side, dimension = 2) => ({
  ...pressureScene(side, dimension, () => true, rising),
  isStill: true,
});

/** By the names of their problems. */
export const SCENES = {
  dambreak: { make: damBreak, side: 256, dimension: 2 },
  dambreak3d: { make: damBreak, side: 48, dimension: 3 },
  stillbox: { make: stillBox, side: 256, dimension: 2 },
  stillbox3d: { make: stillBox, side: 48, dimension: 3 },
};

/**
 * The pressure equation of a fluid in a closed box. A cell of air is an identity row, and b is the net inflow.
 * @returns {Scene}
 */
function pressureScene(side, dimension, isFluid, velocity) {
  const rows = side ** dimension;
  const steps = Array.from({ length: dimension }, (_, axis) => side ** axis);
  const placeOf = (cell, step) => Math.floor(cell / step) % side;
  const centreOf = (cell) => steps.map((step) => (placeOf(cell, step) + 0.5) / side);
  const stencils = Array.from({ length: rows }, (_, cell) => [
    ...steps.flatMap((step) => (placeOf(cell, step) > 0 ? [cell - step] : [])).reverse(),
    cell,
    ...steps.flatMap((step) => (placeOf(cell, step) < side - 1 ? [cell + step] : [])),
  ]);
  const rowPtr = new Int32Array(rows + 1);
  for (const [cell, { length }] of stencils.entries()) rowPtr[cell + 1] = rowPtr[cell] + length;
  const colIdx = Int32Array.from(stencils.flat());

  function frame(k) {
    const time = k / (FRAMES - 1);
    const cells = Uint32Array.from(stencils, (_, cell) => (isFluid(centreOf(cell), time) ? LIQUID : AIR));
    /** From a cell to the one above it on some axis: the velocity, and the jitter that particles leave. */
    function flow(lower, upper) {
      const axis = steps.indexOf(upper - lower);
      return velocity(centreOf(lower), axis, time) + 0.02 * noise(3 * (k * rows + lower) + axis);
    }
    const [values, b] = [new Float32Array(colIdx.length), new Float32Array(rows)];
    for (const [cell, stencil] of stencils.entries()) {
      const isWet = cells[cell] === LIQUID;
      for (const [n, other] of stencil.entries()) {
        if (other === cell) values[rowPtr[cell] + n] = isWet ? stencil.length - 1 : 1;
        else if (isWet) {
          if (cells[other] === LIQUID) values[rowPtr[cell] + n] = -1;
          b[cell] += other < cell ? flow(other, cell) : -flow(cell, other);
        }
      }
    }
    return { cells, values, b };
  }

  return { size: steps.map(() => side), pattern: { rows, rowPtr, colIdx }, frames: FRAMES, frame };
}
