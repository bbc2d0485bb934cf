// The product with the finest level of a grid. A range counts rows along x.
import { In, Out } from '../lib/arrays';
import { addEntries, dotOfEntries } from '../lib/cpu/vectors';
import { FREE, SOLID } from '../lib/grid/cells';
import { levelIn } from '../lib/grid/level';
import { joinRow, splitRow } from '../lib/grid/rows';
import { multiplyHalfRow } from '../lib/grid/stencil';

/** The level's x = x */
export function loadGrid(first: i32, last: i32, _thread: i32, words: In<u32>, x: In<f64>): void {
  const level = levelIn(words);
  for (let r = first; r < last; r++) splitRow(level, x.from(r * level.nx), level.x.at(r * level.pitch));
}

/** out = A x, or b - A x, for the x that has been loaded. Each chunk's share of out . partner goes to `partials`. */
export function multiplyGrid(
  first: i32,
  last: i32,
  thread: i32,
  words: In<u32>,
  cells: In<f64> | null,
  b: In<f64> | null,
  scratch: Out<f64>,
  out: Out<f64>,
  partner: In<f64> | null,
  chunk: i32,
  partials: Out<f64>,
): void {
  const level = levelIn(words);
  const nx = level.nx;
  const split = scratch.at(2 * thread * level.pitch);
  let dot = 0.0;
  for (let r = first; r < last; r++) {
    const start = r * nx;
    const row = out.at(start);
    for (let parity = 0; parity < 2; parity++)
      multiplyHalfRow(level, r % level.ny, r / level.ny, parity, split.at(level.slot(parity)));
    joinRow(level, split, row);
    if (b) addEntries(1, b.from(start), -1, row, row, nx);
    if (cells) {
      const x = level.x.from(r * level.pitch);
      for (let i = 0; i < nx; i++) {
        const kind = cells[start + i];
        if (kind === FREE) continue;
        const own = x[level.slot(i)];
        row[i] = b ? (kind === SOLID ? 0 : b[start + i]) - own : own;
      }
    }
    if (partner) dot += dotOfEntries(row, partner.from(start), nx);
  }
  partials[first / chunk] = dot;
}
