import { VcycleError } from '../errors.js';
import { inOrder, inParallel, rangeOf, rowsOf } from '../wasm/call.js';
import { pin, reserve, roomLeft, shorten, threadCount, withScratch, zeros } from '../wasm/scope.js';
import { type Csr, csr, isScalar, longestRow, type Pattern, sortRange, sumRowLengths } from './csr.js';
import { IntList } from './int-list.js';

/** Room for this many times A's values holds nearly any coarse level. Pages that are never touched cost nothing. */
const EXPECTED_GROWTH = 1.25;
/** The drafts take at most this share of what is left of the arena, since the result must fit beside them. */
const DRAFTS_SHARE = 0.25;
/** Unused places after each thread's lists, so that no two threads write to one cache line. */
const GAP = 16;
/**
 * Dot products take more terms than lists do, but only read, in long loops. They are the quicker while they have at
 * most this many terms for each of R A.
 */
const MOST_DOT_TERMS = 4;

/**
 * R A P, one row at a time: first that row of R A, then its product with P. R A is never stored, since fresh memory
 * costs more here than arithmetic does. No input row need be sorted. A `known` pattern is not sought again.
 */
export function galerkin(R: Csr, A: Csr, P: Csr, known?: Pattern): Csr {
  return withScratch(() => {
    pin([R, A, P]);
    return known ? onPattern(R, A, P, known) : withPattern(R, A, P);
  });
}

/** The same on a known pattern, where A is symmetric and R = P^T, so that one triangle gives the other. */
export function symmetricGalerkin(R: Csr, A: Csr, P: Csr, known: Pattern): Csr {
  return withScratch(() => {
    pin([R, A, P]);
    const byDots = isScalar(R) && upperDotTerms(R, known) <= MOST_DOT_TERMS * leftTerms(R, A);
    const product = byDots ? upperByDots(R, A, known) : onPattern(R, A, P, known, true);
    const cursors = reserve(Int32Array, known.rows);
    inOrder('mirrorUpperTriangle', rowsOf(product), known, product.blockRows, cursors, product.values);
    return product;
  });
}

/** About how many terms the dot products of one triangle have: row j of R meets half of the entries in column j. */
function upperDotTerms(R: Pattern, { rows, rowPtr }: Pattern): number {
  let terms = 0;
  for (let j = 0; j < rows; j++) terms += (R.rowPtr[j + 1] - R.rowPtr[j]) * (rowPtr[j + 1] - rowPtr[j]);
  return terms / 2;
}

function upperByDots(R: Csr, A: Csr, pattern: Pattern): Csr {
  const values = reserve(Float64Array, pattern.colIdx.length);
  const leftRows = zeros(Float64Array, threadCount() * A.cols);
  inParallel('upperGalerkinByDots', rowsOfProduct(R, A), R, A, leftRows, pattern, values);
  return csr(pattern, values);
}

/** Each thread's lists for a row of R A and one of R A P, as kernels/setup/galerkin.ts describes them. */
function rowLists(R: Csr, A: Csr, P: Csr) {
  const leftLength = 1 + Math.min(A.cols, longestRow(R) * longestRow(A));
  const rightLength = 1 + Math.min(P.cols, leftLength * longestRow(P)) + GAP;
  const listLength = leftLength + rightLength;
  const sumsLength = R.blockRows * (leftLength * A.blockCols + rightLength * P.blockCols);
  const arrays = [
    zeros(Int32Array, threadCount() * (A.cols + P.cols)),
    reserve(Int32Array, threadCount() * listLength),
    zeros(Float64Array, threadCount() * sumsLength),
  ] as const;
  return { arrays, leftLength, listLength, sumsLength };
}

/** About how many terms R A has. */
const leftTerms = (R: Csr, A: Csr) => (R.values.length * A.colIdx.length) / Math.max(A.rows, 1);

/** Chunks of rows by the work of R A. */
const rowsOfProduct = (R: Csr, A: Csr) => rangeOf(R.rows, leftTerms(R, A));

function onPattern(R: Csr, A: Csr, P: Csr, pattern: Pattern, upperOnly = false): Csr {
  const values = reserve(Float64Array, pattern.colIdx.length * R.blockRows * P.blockCols);
  const { arrays, listLength, sumsLength } = rowLists(R, A, P);
  const operands = [R, A, P, ...arrays, listLength, sumsLength] as const;
  inParallel('galerkinValues', rowsOfProduct(R, A), ...operands, upperOnly, pattern, values);
  return csr(pattern, values, R.blockRows, P.blockCols);
}

/**
 * Counting the entries first would cost nearly as much as forming them. So each thread writes its rows to a draft of
 * its own, from which they are collected. Only rows that found no room there are formed twice.
 */
function withPattern(R: Csr, A: Csr, P: Csr): Csr {
  const { rows } = R;
  const area = R.blockRows * P.blockCols;
  const range = rowsOfProduct(R, A);
  const rowPtr = zeros(Int32Array, rows + 1);
  const lengths = rowPtr.subarray(1);
  const { arrays, leftLength, listLength, sumsLength } = rowLists(R, A, P);
  const operands = [R, A, P, ...arrays, leftLength, listLength, sumsLength] as const;
  const result = (colIdx: Int32Array, values: Float64Array): Csr =>
    csr({ rows, cols: P.cols, rowPtr, colIdx }, values, R.blockRows, P.blockCols);

  const threads = threadCount();
  const expected = (EXPECTED_GROWTH * A.values.length) / area;
  const affordable =
    (DRAFTS_SHARE * roomLeft()) / (Int32Array.BYTES_PER_ELEMENT + area * Float64Array.BYTES_PER_ELEMENT);
  const room = Math.min(Math.ceil(Math.min(expected, affordable) / threads), rows * P.cols);
  const [cursors, starts] = [zeros(Int32Array, threads), reserve(Int32Array, rows)];
  const draftColumns = reserve(Int32Array, threads * room);
  const draftValues = reserve(Float64Array, threads * room * area);
  inParallel('galerkinRows', range, ...operands, cursors, room, undefined, starts, lengths, draftColumns, draftValues);
  const entries = entriesIn(lengths);
  sumRowLengths(rowPtr);
  if (threads === 1 && cursors[0] === entries)
    return result(shorten(draftColumns, entries), shorten(draftValues, entries * area));

  const [colIdx, values] = [reserve(Int32Array, entries), reserve(Float64Array, entries * area)];
  inParallel(
    'collectRows',
    rangeOf(rows, values.length),
    area,
    starts,
    draftColumns,
    draftValues,
    rowPtr,
    colIdx,
    values,
  );
  if (cursors.reduce((sum, used) => sum + used) < entries)
    inParallel('galerkinRows', range, ...operands, undefined, 0, starts, rowPtr, lengths, colIdx, values);
  return result(colIdx, values);
}

function entriesIn(lengths: Int32Array): number {
  let entries = 0;
  for (let i = 0; i < lengths.length; i++) entries += lengths[i];
  if (entries < 2 ** 31) return entries;
  throw new VcycleError(
    'too-large',
    `A coarse level needs ${entries} entries. Choose a preconditioner with less fill.`,
  );
}

/** Where A B has entries, in sorted rows. */
export function productPattern(A: Pattern, B: Pattern): Pattern {
  const rowPtr = new Int32Array(A.rows + 1);
  const columns = new IntList(A.colIdx.length);
  const usedBy = new Int32Array(B.cols).fill(-1);
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) {
      for (let l = B.rowPtr[A.colIdx[k]], end = B.rowPtr[A.colIdx[k] + 1]; l < end; l++) {
        if (usedBy[B.colIdx[l]] !== i) columns.push(B.colIdx[l]);
        usedBy[B.colIdx[l]] = i;
      }
    }
    rowPtr[i + 1] = columns.length;
    sortRange(columns.data, rowPtr[i], columns.length);
  }
  return { rows: A.rows, cols: B.cols, rowPtr, colIdx: columns.view() };
}
