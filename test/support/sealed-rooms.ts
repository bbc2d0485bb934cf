import { entriesOf } from './matrices.js';
import { pressureBox } from './pressure.js';
import { randomVector } from './random.js';

/**
 * Films of a box whose rooms seal and open. `density(x, y, shut)` is by cell, and 0 in a wall. The top is open to
 * the air while `vented(shut)`. A frame's b sums to zero over each sealed room, but for `source` in the corner cell.
 */
function film(density, vented) {
  return (m) => {
    const box = pressureBox(m);
    return (shut, seed, source = 0) => {
      const densities = Float64Array.from({ length: m * m }, (_, i) => density(i % m, Math.floor(i / m), shut, m));
      const values = box.values(densities);
      for (const [k, [i, j]] of entriesOf(box.matrix(values)).entries())
        if (i === j && i >= m * (m - 1) && densities[i] && vented(shut)) values[k] += 1 / densities[i];
      const A = box.matrix(values);
      const rooms = sealedRooms(A);
      const noise = randomVector(m * m, seed).map((v, i) => (densities[i] ? v + Math.sin((5 * i) / m / m) : 0));
      const b = withinRange(rooms, noise);
      b[0] += source;
      return { A, values, rooms, b: b.map(Math.fround) };
    };
  };
}

const [never, always, whileOpen] = [() => false, () => true, (shut) => !shut];
const uneven = (x, y) => 1 + 0.3 * Math.sin(x + 2 * y);
const door = (x, y, shut, m) => (x === Math.floor(0.6 * m) && (shut || y > m / 4) ? 0 : uneven(x, y));
const pocket = (size) => (x, y, shut) => (shut && x + y >= size && x + y < size + 6 ? 0 : uneven(x, y));

export const FILMS = {
  'a lid': film(uneven, whileOpen),
  'a door in a closed box': film(door, never),
  'a door in an open box': film(door, always),
  'a pocket of three cells': film(pocket(2), always),
  'a pocket of fifteen cells': film(pocket(5), never),
};

/** The rows of each connected part whose rows all sum to zero, by a flood fill. */
export function sealedRooms(A) {
  const { rowPtr, colIdx, values } = A.toCsr();
  const seen = new Set();
  const rooms = [];
  for (let first = 0; first < A.rows; first++) {
    if (seen.has(first)) continue;
    const room = new Set([first]);
    let isSealed = true;
    for (const i of room) {
      seen.add(i);
      const row = values.subarray(rowPtr[i], rowPtr[i + 1]);
      for (const [k, value] of row.entries()) if (value !== 0) room.add(colIdx[rowPtr[i] + k]);
      isSealed &&= Math.abs(row.reduce((sum, value) => sum + value, 0)) <= 1e-6 * Math.max(0, ...row);
    }
    if (isSealed) rooms.push([...room]);
  }
  return rooms;
}

/** v less its mean over each room. */
export function withinRange(rooms, v) {
  const rest = Float64Array.from(v);
  for (const room of rooms) {
    const mean = room.reduce((sum, i) => sum + v[i], 0) / room.length;
    for (const i of room) rest[i] -= mean;
  }
  return rest;
}
