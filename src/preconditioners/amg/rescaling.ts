// Scaling a matrix to S A S moves its near-null vector from the constant to S^-1 1. Relaxation finds that vector v
// again (Brezina, Falgout, MacLachlan, Manteuffel, McCormick and Ruge 2004), and the level is coarsened as V A V is,
// whose near-null vector is the constant. In blocks, v holds one vector for each of a node's unknowns.
import { type Csr, csr, diagonal, height, transpose } from '../../matrix/csr.js';
import { inParallel, once, rowsOf } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';
import { invertDiagonal } from '../relaxation/diagonal.js';
import type { Coarsening, Fine, Structure, Transfer } from './coarsening.js';
import { sampleRowSums, shareOf } from './row-sums.js';

const SAMPLED_ROWS = 200;
/** A row's sum is notable above this much of its diagonal. */
const NOTABLE_SUM = 0.01;
/** A plate's or a wide stencil's boundary gives fewer rows than this a negative sum. */
const NOTABLE_SHARE = 0.03;
/** The error that sweeps leave must fall as a level grows: 10 of them for 10^5 rows, and 16 for a million. */
const sweepsFor = (rows: number): number => Math.max(8, Math.round(rows ** 0.2));
/** Where rows are dominant v would vanish, and leave f32's range. It keeps this much, on the first level and on others. */
const [LEAST_AT_FIRST, LEAST_LATER] = [1e-3, 0.1];

/** A mass term, a boundary or a shift moves the rows' sums one way. Scaling moves them both ways. */
function looksScaled(A: Csr): boolean {
  const sample = sampleRowSums(A, SAMPLED_ROWS);
  const shareWith = (sign: number): number => shareOf(sample, ({ sum, own }) => (sign * sum[0]) / own[0] > NOTABLE_SUM);
  return Math.min(shareWith(1), shareWith(-1)) > NOTABLE_SHARE;
}

/** Absent where the constant serves, or where relaxation shows A to be indefinite. */
function relaxedVector(fine: Fine): Float64Array | undefined {
  const { A, depth, definite, dynamic, nearNullspace, singular, isRescaled } = fine;
  const isOpen = depth === 0 && definite && !dynamic && !nearNullspace && !singular?.parts;
  if (!isRescaled && !(isOpen && looksScaled(A))) return undefined;
  const [D, guess, v] = [diagonal(A), reserve(Float64Array, height(A)).fill(1), reserve(Float64Array, height(A))];
  if (!isRescaled) once('improveGuess', A, D, guess, v);
  const least = isRescaled ? LEAST_LATER : LEAST_AT_FIRST;
  return once('relaxNearNullVector', A, D, guess, least, sweepsFor(A.rows), v) > -NOTABLE_SUM ? v : undefined;
}

/** diag(left) A diag(right) */
function rescale(A: Csr, left: Float64Array, right?: Float64Array): Csr {
  const values = reserve(Float64Array, A.values.length);
  inParallel('scaleRowsAndColumns', rowsOf(A), A, left, Number(right !== undefined), right ?? left, values);
  return csr(A, values, A.blockRows, A.blockCols);
}

/** The same coarsening, for scaled matrices too. */
export const withRescaling = <Options>(
  inner: Coarsening<Options, Structure>,
): Coarsening<Options, Structure & { readonly v?: Float64Array }> => ({
  ...inner,
  analyse(fine, options) {
    const v = relaxedVector(fine);
    return { ...inner.analyse(v ? { ...fine, A: rescale(fine.A, v, v) } : fine, options), v };
  },
  transfer(fine, structure, options): Transfer {
    const { A, isUpdate } = fine;
    const v = isUpdate ? relaxedVector(fine) : structure.v;
    if (!v) return inner.transfer(fine, structure, options);
    const made = inner.transfer({ ...fine, A: rescale(A, v, v) }, structure, options);
    const P = rescale(made.P, v);
    // Scaling leaves the spectrum of W A as it is.
    const W = { A, W: invertDiagonal(A, diagonal(A), 'AMG') };
    return { ...made, P, R: transpose(P), jacobi: made.jacobi && { ...made.jacobi, ...W }, isRescaled: true };
  },
  refresh(level, refresher, spectra) {
    // The GPU does not relax, so it keeps such a level's transfers.
    if (!level.transfer.isRescaled) inner.refresh?.(level, refresher, spectra);
  },
});
