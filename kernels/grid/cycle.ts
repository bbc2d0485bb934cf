// The steps of the grid's V-cycle. A range counts rows along x, and `scratch` has two rows for each thread.
//
// Where the colours alternate, a sweep of the black cells reads none of them, and leaves them no defect. So they need
// not start from zero, give nothing to the coarser level, and take nothing from it.
import { In, Out } from '../lib/arrays';
import { dotOfEntries, weighEntries } from '../lib/cpu/vectors';
import { Level, levelIn } from '../lib/grid/level';
import { addWhereLive, joinRow, splitRow } from '../lib/grid/rows';
import { multiplyHalfRow, relaxHalfRow } from '../lib/grid/stencil';

/**
 * The two ends of an odd ring along y or z have the same colours, so a colour is swept in two phases: 1 for the rows at
 * the end of just one such ring, and 0 for the others. No two cells of a phase and a colour in different rows are neighbours.
 */
function phaseOf(level: Level, y: i32, z: i32): i32 {
  const endsY = level.isOddRing(1) && y === level.ny - 1;
  const endsZ = level.isOddRing(2) && z === level.nz - 1;
  return i32(endsY !== endsZ);
}

/** Sweeps the red cells of phase 0 from x = 0. The finest level first takes its b from the live cells of `given`. */
export function startGridSweeps(
  first: i32,
  last: i32,
  thread: i32,
  words: In<u32>,
  given: In<f64> | null,
  scratch: Out<f64>,
): void {
  const level = levelIn(words);
  const split = scratch.at(2 * thread * level.pitch);
  for (let r = first; r < last; r++) {
    const y = r % level.ny;
    const z = r / level.ny;
    const b = level.bRow(y, z);
    const x = level.xRow(y, z);
    const inverses = level.inverseRow(y, z);
    if (given && level.isUniform === 1) splitRow(level, given.from(r * level.nx), b);
    else if (given) {
      splitRow(level, given.from(r * level.nx), split);
      b.clear(0, level.pitch);
      addWhereLive(inverses, split, null, b, level.pitch);
    }
    if (!level.alternates) x.clear(0, level.pitch);
    if (phaseOf(level, y, z) !== 0) continue;
    const red = level.slot((y + z) & 1);
    weighEntries(inverses.from(red), 1, 1, b.from(red), x.at(red), level.countOf((y + z) & 1));
  }
}

/** Gauss-Seidel on the cells of one colour, 0 for red, and one phase. */
export function sweepGrid(first: i32, last: i32, _thread: i32, words: In<u32>, colour: i32, phase: i32): void {
  const level = levelIn(words);
  for (let r = first; r < last; r++) {
    const y = r % level.ny;
    const z = r / level.ny;
    if (phaseOf(level, y, z) === phase) relaxHalfRow(level, y, z, (colour + y + z) & 1);
  }
}

/** The coarse b = the sum of b - A x over the live cells that merge. The range counts coarse rows. */
export function restrictGrid(
  first: i32,
  last: i32,
  thread: i32,
  fineWords: In<u32>,
  coarseWords: In<u32>,
  scratch: Out<f64>,
): void {
  const fine = levelIn(fineWords);
  const coarse = levelIn(coarseWords);
  const product = scratch.at(2 * thread * fine.pitch);
  const mergesX = fine.merges(0) === 1;
  for (let r = first; r < last; r++) {
    const j = r % coarse.ny;
    const k = r / coarse.ny;
    // Where x merges, the cells of either half row are in the natural order of the coarse row.
    const sums = mergesX ? product.at(fine.pitch) : coarse.bRow(j, k);
    sums.clear(0, coarse.pitch);
    for (let z = k << fine.merges(2); z < min((k + 1) << fine.merges(2), fine.nz); z++) {
      for (let y = j << fine.merges(1); y < min((j + 1) << fine.merges(1), fine.ny); y++) {
        for (let parity = 0; parity < 2; parity++) {
          if (fine.alternates && parity !== ((y + z) & 1)) continue;
          const own = fine.slot(parity);
          const b = fine.bRow(y, z).from(own);
          multiplyHalfRow(fine, y, z, parity, product);
          addWhereLive(fine.inverseRow(y, z).from(own), b, product, sums.at(mergesX ? 0 : own), fine.countOf(parity));
        }
      }
    }
    if (mergesX) splitRow(coarse, sums, coarse.bRow(j, k));
  }
}

/** x += the coarse x, in the live cells. */
export function prolongGrid(
  first: i32,
  last: i32,
  thread: i32,
  fineWords: In<u32>,
  coarseWords: In<u32>,
  scratch: Out<f64>,
): void {
  const fine = levelIn(fineWords);
  const coarse = levelIn(coarseWords);
  const natural = scratch.at(2 * thread * fine.pitch);
  const mergesX = fine.merges(0) === 1;
  for (let r = first; r < last; r++) {
    const y = r % fine.ny;
    const z = r / fine.ny;
    const corrections = coarse.xRow(y >> fine.merges(1), z >> fine.merges(2));
    if (mergesX) joinRow(coarse, corrections, natural);
    for (let parity = 0; parity < 2; parity++) {
      if (fine.alternates && parity !== ((y + z) & 1)) continue;
      const own = fine.slot(parity);
      const correction = mergesX ? natural.from(0) : corrections.from(own);
      addWhereLive(fine.inverseRow(y, z).from(own), correction, null, fine.xRow(y, z).at(own), fine.countOf(parity));
    }
  }
}

/** out = the level's x. Each chunk's share of out . partner goes to `partials`. */
export function storeGrid(
  first: i32,
  last: i32,
  _thread: i32,
  words: In<u32>,
  out: Out<f64>,
  partner: In<f64> | null,
  chunk: i32,
  partials: Out<f64>,
): void {
  const level = levelIn(words);
  let dot = 0.0;
  for (let r = first; r < last; r++) {
    const start = r * level.nx;
    joinRow(level, level.x.from(r * level.pitch), out.at(start));
    if (partner) dot += dotOfEntries(out.from(start), partner.from(start), level.nx);
  }
  partials[first / chunk] = dot;
}
