// The coefficients of a grid's levels, by the rules of src/grid/levels.ts. A range counts the rows that it writes.
// The finest level keeps its faces to fixed cells, which its product needs. They become ties as it is coarsened.
import { In } from '../lib/arrays';
import { FREE, SOLID } from '../lib/grid/cells';
import { Level, levelIn } from '../lib/grid/level';

/** The number of the cell `step` along an axis from a place, or -1 beyond a side. */
function cellNumber(level: Level, axis: i32, step: i32, x: i32, y: i32, z: i32): i32 {
  const place = level.cellAt(axis, (axis === 0 ? x : axis === 1 ? y : z) + step);
  if (place < 0) return -1;
  return (axis === 0 ? place : x) + level.nx * ((axis === 1 ? place : y) + level.ny * (axis === 2 ? place : z));
}

/** Whether a face between two cells belongs to a free cell's row. A side counts as the cell beside it. */
function conducts(cells: In<f64>, lower: i32, upper: i32): bool {
  return min(cells[lower], cells[upper]) === FREE && max(cells[lower], cells[upper]) !== SOLID;
}

function harmonicMean(a: f64, b: f64): f64 {
  return a === b ? a : min(a, b) / (0.5 + 0.5 * (min(a, b) / max(a, b)));
}

/** The finest faces along an axis: `factor` times the entry of `weights`, the mean of `conductivity`, or 1. */
export function formGridFaces(
  first: i32,
  last: i32,
  _thread: i32,
  words: In<u32>,
  axis: i32,
  isLowOpen: bool,
  isHighOpen: bool,
  cells: In<f64> | null,
  conductivity: In<f64> | null,
  weights: In<f64> | null,
  factor: f64,
): void {
  const level = levelIn(words);
  const length = level.nx + i32(axis === 0);
  const rows = level.ny + i32(axis === 1);
  const stride = axis === 0 ? 1 : axis === 1 ? length : length * rows;
  for (let r = first; r < last; r++) {
    const y = r % rows;
    const z = r / rows;
    if (level.isShared(y, z, rows, level.nz + i32(axis === 2))) continue;
    const faces = level.faceRow(axis, y, z);
    for (let x = 0; x < length; x++) {
      const below = cellNumber(level, axis, -1, x, y, z);
      const above = cellNumber(level, axis, 0, x, y, z);
      const lower = below < 0 ? above : below;
      const upper = above < 0 ? below : above;
      let w = below < 0 ? f64(isLowOpen) : above < 0 ? f64(isHighOpen) : 1.0;
      if (cells && !conducts(cells, lower, upper)) w = 0;
      if (w !== 0 && weights) {
        const closesRing = level.wraps(axis) && (axis === 0 ? x : axis === 1 ? y : z) === level.size(axis);
        w = weights[r * length + x - (closesRing ? level.size(axis) * stride : 0)];
      }
      if (w !== 0 && conductivity) w = harmonicMean(conductivity[lower], conductivity[upper]);
      faces[level.slot(x)] = factor * w;
    }
  }
}

/** The finest shifts: `factor` times the entry of `shifts`, or 1. */
export function formGridShifts(
  first: i32,
  last: i32,
  _thread: i32,
  words: In<u32>,
  shifts: In<f64> | null,
  factor: f64,
): void {
  const level = levelIn(words);
  for (let r = first; r < last; r++) {
    if (level.isShared(r % level.ny, r / level.ny, level.ny, level.nz)) continue;
    const row = level.shiftRow(r % level.ny, r / level.ny);
    for (let x = 0; x < level.nx; x++) row[level.slot(x)] = shifts ? factor * shifts[r * level.nx + x] : factor;
  }
}

/** A level's inverses, from its faces and shifts. Only the finest has `cells`. */
export function invertGridDiagonal(first: i32, last: i32, _thread: i32, words: In<u32>, cells: In<f64> | null): void {
  const level = levelIn(words);
  for (let r = first; r < last; r++) {
    const y = r % level.ny;
    const z = r / level.ny;
    if (level.isShared(y, z, level.ny, level.nz)) continue;
    const inverses = level.inverseRow(y, z);
    const shifts = level.shiftRow(y, z);
    const along = level.faceRow(0, y, z);
    const south = level.faceRow(1, y, z);
    const north = level.faceRow(1, y + 1, z);
    const below = level.faceRow(2, y, z);
    const above = level.faceRow(2, y, z + 1);
    for (let x = 0; x < level.nx; x++) {
      const own = level.slot(x);
      let diagonal = shifts[own] + along[own] + along[level.slot(x + 1)] + south[own] + north[own];
      if (level.dimension === 3) diagonal += below[own] + above[own];
      if (cells && cells[r * level.nx + x] !== FREE) diagonal = 0;
      inverses[own] = diagonal >= f64.MIN_NORMAL_VALUE ? 1 / diagonal : 0;
    }
  }
}

/** Whether the cell `step` along an axis from a place is there, and is not free. */
function isHeld(level: Level, cells: In<f64>, axis: i32, step: i32, x: i32, y: i32, z: i32): bool {
  const cell = cellNumber(level, axis, step, x, y, z);
  return cell >= 0 && cells[cell] !== FREE;
}

/** Sums the fine faces between free cells, times `factor`, or at an end by its own. Only the finest has `cells`. */
export function coarsenGridFaces(
  first: i32,
  last: i32,
  _thread: i32,
  fineWords: In<u32>,
  coarseWords: In<u32>,
  cells: In<f64> | null,
  axis: i32,
  factor: f64,
  lowFactor: f64,
  highFactor: f64,
  lastFactor: f64,
): void {
  const fine = levelIn(fineWords);
  const coarse = levelIn(coarseWords);
  const rows = coarse.ny + i32(axis === 1);
  const end = coarse.size(axis);
  for (let r = first; r < last; r++) {
    const j = r % rows;
    const k = r / rows;
    if (coarse.isShared(j, k, rows, coarse.nz + i32(axis === 2))) continue;
    const faces = coarse.faceRow(axis, j, k);
    for (let i = 0; i < coarse.nx + i32(axis === 0); i++) {
      let sum = 0.0;
      for (let z = firstChild(fine, 2, k), zEnd = axis === 2 ? z + 1 : firstChild(fine, 2, k + 1); z < zEnd; z++) {
        for (let y = firstChild(fine, 1, j), yEnd = axis === 1 ? y + 1 : firstChild(fine, 1, j + 1); y < yEnd; y++) {
          const row = fine.faceRow(axis, y, z);
          for (let x = firstChild(fine, 0, i), xEnd = axis === 0 ? x + 1 : firstChild(fine, 0, i + 1); x < xEnd; x++) {
            if (cells && (isHeld(fine, cells, axis, -1, x, y, z) || isHeld(fine, cells, axis, 0, x, y, z))) continue;
            sum += row[fine.slot(x)];
          }
        }
      }
      const place = axis === 0 ? i : axis === 1 ? j : k;
      const own = place === 0 ? lowFactor : place === end ? highFactor : place === end - 1 ? lastFactor : factor;
      faces[coarse.slot(i)] = own * sum;
    }
  }
}

/** The first fine cell of coarse cell i along an axis, or the size if i is past the last. */
function firstChild(fine: Level, axis: i32, i: i32): i32 {
  return min(i << fine.merges(axis), fine.size(axis));
}

/** The sum of a cell's faces to cells that are not free. */
function tiesOf(level: Level, cells: In<f64>, x: i32, y: i32, z: i32): f64 {
  let sum = 0.0;
  for (let axis = 0; axis < level.dimension; axis++) {
    if (isHeld(level, cells, axis, -1, x, y, z)) sum += level.faceRow(axis, y, z)[level.slot(x)];
    if (isHeld(level, cells, axis, 1, x, y, z))
      sum += level.faceRow(axis, y + i32(axis === 1), z + i32(axis === 2))[level.slot(x + i32(axis === 0))];
  }
  return sum;
}

/** Sums the shifts of the free fine cells, and their ties. Only the finest has `cells`. */
export function coarsenGridShifts(
  first: i32,
  last: i32,
  _thread: i32,
  fineWords: In<u32>,
  coarseWords: In<u32>,
  cells: In<f64> | null,
): void {
  const fine = levelIn(fineWords);
  const coarse = levelIn(coarseWords);
  for (let r = first; r < last; r++) {
    const j = r % coarse.ny;
    const k = r / coarse.ny;
    if (coarse.isShared(j, k, coarse.ny, coarse.nz)) continue;
    const sums = coarse.shiftRow(j, k);
    sums.clear(0, coarse.pitch);
    for (let z = firstChild(fine, 2, k); z < firstChild(fine, 2, k + 1); z++) {
      for (let y = firstChild(fine, 1, j); y < firstChild(fine, 1, j + 1); y++) {
        const shifts = fine.shiftRow(y, z);
        for (let x = 0; x < fine.nx; x++) {
          if (cells && isHeld(fine, cells, 0, 0, x, y, z)) continue;
          sums.add(coarse.slot(x >> fine.merges(0)), shifts[fine.slot(x)] + (cells ? tiesOf(fine, cells, x, y, z) : 0));
        }
      }
    }
  }
}
