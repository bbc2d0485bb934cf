import { type Csr, find, type Pattern } from '../../../matrix/csr.js';
import { IntList } from '../../../matrix/int-list.js';
import { NONE } from '../coarsening.js';
import type { Splitting } from './splitting.js';
import { couplingSign } from './strength.js';

/** A row that is far from diagonally dominant has a denominator near zero or below. This bounds its weights. */
const MAX_ROW_SUM = 2;

/**
 * Extended+i interpolation (De Sterck, Falgout, Nolting and Yang 2008), one fine point at a time.
 * Point i interpolates from the set C of coarse points on which it, or a fine point k on which it
 * depends, depends strongly. With c_ij for the couplings, and s_i for the row sum,
 *
 *     pull_j = c_ij + sum_k c_ik c_kj / (c_ki + sum_{l in C} c_kl),    w_j = pull_j / (s_i + sum_{l in C} pull_l).
 *
 * The paper's denominator is the diagonal plus all that is lumped onto it. This one is equal, and shows
 * that the weights sum to 1 where s_i = 0. Unlike the paper, we also lump the entries towards C that
 * have the diagonal's sign, so no weight is negative and no sum cancels. Skipped points have no error to
 * interpolate, so their columns are not part of s_i.
 */
export class ExtendedRow {
  /** C is the first `count` of these, by their coarse numbers. */
  readonly points: Int32Array;
  count = 0;
  /** For each coarse number; zero outside C. */
  readonly pull: Float64Array;
  /** What the weights sum to. */
  sum = 0;

  private readonly A: Csr;
  private readonly splitting: Splitting;
  private readonly signs: Int8Array;
  private readonly links: Links;
  /** The last row whose C held each coarse point. */
  private readonly usedBy: Int32Array;

  constructor(A: Csr, splitting: Splitting) {
    this.A = A;
    this.splitting = splitting;
    this.points = new Int32Array(splitting.count + 1);
    this.pull = new Float64Array(splitting.count);
    this.usedBy = new Int32Array(splitting.count).fill(-1);
    this.signs = new Int8Array(A.rows);
    for (let i = 0; i < A.rows; i++) this.signs[i] = couplingSign(A, i);
    this.links = linksToCoarse(A, splitting);
  }

  /** Makes this the row of fine point i. Rows must be taken in ascending order. */
  form(i: number): void {
    const { rowPtr, colIdx, values } = this.A;
    const { strong, skipped, coarse } = this.splitting;
    const { points, pull } = this;
    const end = rowPtr[i + 1];
    for (let m = 0; m < this.count; m++) pull[points[m]] = 0;
    this.count = 0;
    this.reachFrom(i, i);
    for (let k = rowPtr[i]; k < end; k++) if (strong[k]) this.reachFrom(colIdx[k], i);

    const sign = this.signs[i];
    let own = 0;
    let rowSum = 0;
    for (let k = rowPtr[i]; k < end; k++) {
      const j = colIdx[k];
      const coupling = sign * values[k];
      if (j === i) own = -coupling;
      if (!skipped[j]) rowSum -= coupling;
      if (coupling <= 0) continue;
      if (coarse[j] === NONE) {
        if (strong[k]) this.distribute(coupling, j, i);
      } else if (this.usedBy[coarse[j]] === i) pull[coarse[j]] += coupling;
    }

    let total = 0;
    for (let m = 0; m < this.count; m++) total += pull[points[m]];
    // New values may leave nothing that pulls. The row's couplings as a whole then stand in.
    if (total === 0) total = own - rowSum;
    this.sum = total > 0 ? total / Math.max(total + rowSum, total / MAX_ROW_SUM) : 0;
  }

  /** Adds to row i's C the coarse points on which fine point k depends. Each is written, and kept only if it is new. */
  private reachFrom(k: number, i: number): void {
    const { rowPtr, colIdx, entries } = this.links;
    const { points, usedBy } = this;
    const { strong } = this.splitting;
    let count = this.count;
    for (let l = rowPtr[k], end = rowPtr[k + 1]; l < end; l++) {
      if (!strong[entries[l]]) continue;
      const point = colIdx[l];
      points[count] = point;
      count += (usedBy[point] - i) >>> 31;
      usedBy[point] = i;
    }
    this.count = count;
  }

  /** Shares i's coupling to fine point k among C and i, as k is coupled to them. What is not shared out is lumped. */
  private distribute(coupling: number, k: number, i: number): void {
    const { rowPtr, colIdx, entries } = this.links;
    const { A, pull, usedBy } = this;
    const { values } = A;
    const sign = this.signs[k];
    const end = rowPtr[k + 1];
    let total = 0;
    for (let l = rowPtr[k]; l < end; l++) {
      const onward = sign * values[entries[l]];
      if (usedBy[colIdx[l]] === i && onward > 0) total += onward;
    }
    if (total === 0) return;
    const back = find(A, k, i);
    if (back >= 0) total += Math.max(sign * values[back], 0);
    const share = coupling / total;
    for (let l = rowPtr[k]; l < end; l++) {
      const onward = sign * values[entries[l]];
      if (usedBy[colIdx[l]] === i && onward > 0) pull[colIdx[l]] += share * onward;
    }
  }
}

/** The part of A with fine rows and coarse columns. Each of its rows is read many times, and is far shorter than A's. */
interface Links extends Pattern {
  /** Where A holds each entry. */
  readonly entries: Int32Array;
}

function linksToCoarse({ rows, rowPtr, colIdx }: Pattern, { count, coarse, skipped }: Splitting): Links {
  const ptr = new Int32Array(rows + 1);
  const [points, entries] = [new IntList(colIdx.length), new IntList(colIdx.length)];
  for (let i = 0; i < rows; i++) {
    if (coarse[i] === NONE && !skipped[i]) {
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        if (coarse[colIdx[k]] === NONE) continue;
        points.push(coarse[colIdx[k]]);
        entries.push(k);
      }
    }
    ptr[i + 1] = points.length;
  }
  return { rows, cols: count, rowPtr: ptr, colIdx: points.view(), entries: entries.view() };
}
