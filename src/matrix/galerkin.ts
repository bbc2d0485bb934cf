import { VcycleError } from '../errors.js';
import { inParallel, rangeOf } from '../wasm/call.js';
import { inArena, lengthen, pin, reserve, shorten, threadCount, withScratch, zeros } from '../wasm/scope.js';
import { type Csr, csr, longestRow, type Pattern, sumRowLengths } from './csr.js';

/** Room for this many times A's values holds nearly any coarse level. */
const EXPECTED_GROWTH = 1.25;
/** A large product's size is judged from about one row in this many, in runs that are spread over all. */
const ROWS_A_SAMPLE = 128;
const MOST_RUNS = 61;
/** Running out of room costs a copy, while room that is left over becomes a hole in the arena. */
const SAMPLING_MARGIN = 1.08;
/** Enough chunks that a thread seldom waits for the others, and so few that the drafts are small. */
const CHUNKS_A_THREAD = 12;
/** A thread's draft has room for this many times its share of an average batch. */
const DRAFT_MARGIN = 1.5;
/** Unused places after each thread's lists, so that no two threads write to one cache line. */
const GAP = 16;

/**
 * R A P, one row at a time: first that row of R A, then its product with P. R A is never stored, since fresh memory
 * costs more here than arithmetic does. No input row need be sorted. A `known` pattern is not sought again.
 */
export function galerkin(R: Csr, A: Csr, P: Csr, known?: Pattern): Csr {
  return galerkinWithin(Number.POSITIVE_INFINITY, R, A, P, known) as Csr;
}

/** The same, unless a sample of the rows foretells more than `limit` blocks. Then it forms nothing, and gives their number. */
export function galerkinWithin(limit: number, R: Csr, A: Csr, P: Csr, known?: Pattern): Csr | number {
  return withScratch(() => {
    pin([R, A, P]);
    return known ? onPattern(R, A, P, known) : withPattern(R, A, P, limit);
  });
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

function onPattern(R: Csr, A: Csr, P: Csr, pattern: Pattern): Csr {
  const values = reserve(Float64Array, pattern.colIdx.length * R.blockRows * P.blockCols);
  const { arrays, listLength, sumsLength } = rowLists(R, A, P);
  const operands = [R, A, P, ...arrays, listLength, sumsLength] as const;
  inParallel('galerkinValues', rowsOfProduct(R, A), ...operands, pattern, values);
  return csr(pattern, values, R.blockRows, P.blockCols);
}

/**
 * Counting the entries first would cost nearly as much as forming them. So each thread writes its rows of a batch to a
 * draft of its own, from which they are collected. Only rows that found no room there are formed twice.
 */
function withPattern(R: Csr, A: Csr, P: Csr, limit: number): Csr | number {
  const { rows } = R;
  const area = R.blockRows * P.blockCols;
  const { chunk } = rowsOfProduct(R, A);
  const threads = threadCount();
  const batch = Math.min(rows, CHUNKS_A_THREAD * threads * chunk);
  const rowPtr = zeros(Int32Array, rows + 1);
  const [cursors, starts] = [
    reserve(Int32Array, threads),
    reserve(Int32Array, batch + Math.ceil(rows / ROWS_A_SAMPLE)),
  ];
  const { arrays, leftLength, listLength, sumsLength } = rowLists(R, A, P);
  const rowsFrom = (top: number) => {
    const part = { ...R, rows: rows - top, rowPtr: (inArena(R.rowPtr) as Int32Array).subarray(top) };
    return [part, A, P, ...arrays, leftLength, listLength, sumsLength] as const;
  };
  const draftRows = (top: number, count: number, room: number, draft: Entries): Int32Array => {
    const lengths = rowPtr.subarray(top + 1, top + 1 + count);
    inParallel(
      'galerkinRows',
      { count, chunk },
      ...rowsFrom(top),
      cursors.fill(0),
      room,
      undefined,
      starts,
      lengths,
      ...draft,
    );
    return lengths;
  };

  const nowhere = roomFor(0, area);
  const full = rows * P.cols;
  const sample =
    rows > batch || full > limit ? sampledEntries(rows, (top, count) => draftRows(top, count, 0, nowhere)) : [full];
  // The largest run is left out of the test, since one hub in it would stand for a hundred.
  const foretold = sumOf(sample) - Math.max(...sample);
  if (foretold > limit) return foretold;
  const likely = Math.min(full, SAMPLING_MARGIN * sumOf(sample));
  const expected = Math.ceil(Math.min(likely, (EXPECTED_GROWTH * A.values.length) / area));
  const room = Math.ceil((DRAFT_MARGIN * expected * batch) / Math.max(rows, 1) / threads);
  const draft = roomFor(threads * room, area);
  let [colIdx, values] = roomFor(rows > batch ? expected : 0, area);
  for (let top = 0; top < rows; top += batch) {
    const count = Math.min(batch, rows - top);
    const lengths = draftRows(top, count, room, draft);
    const added = sumOf(lengths);
    const entries = checkEntries(rowPtr[top] + added);
    const places = sumRowLengths(rowPtr.subarray(top, top + count + 1));
    if (entries > colIdx.length) {
      const capacity = Math.ceil(entries * Math.min(2, (SAMPLING_MARGIN * rows) / (top + count)));
      [colIdx, values] = [lengthen(colIdx, capacity), lengthen(values, capacity * area)];
    }
    inParallel('collectRows', rangeOf(count, added * area), area, starts, ...draft, places, colIdx, values);
    if (sumOf(cursors) < added)
      inParallel(
        'galerkinRows',
        { count, chunk },
        ...rowsFrom(top),
        undefined,
        0,
        starts,
        places,
        lengths,
        colIdx,
        values,
      );
  }
  const pattern = { rows, cols: P.cols, rowPtr, colIdx: shorten(colIdx, rowPtr[rows]) };
  return csr(pattern, shorten(values, rowPtr[rows] * area), R.blockRows, P.blockCols);
}

type Entries = readonly [colIdx: Int32Array, values: Float64Array];

const roomFor = (entries: number, area: number): Entries => [
  reserve(Int32Array, entries),
  reserve(Float64Array, entries * area),
];

/** About how many entries each of a few equal parts of the rows has, from the lengths of a run in each. */
function sampledEntries(rows: number, lengthsOf: (top: number, count: number) => Int32Array): number[] {
  const runs = Math.min(MOST_RUNS, Math.ceil(Math.sqrt(rows)));
  const run = Math.ceil(rows / runs / ROWS_A_SAMPLE);
  return Array.from(
    { length: runs },
    (_, k) => (sumOf(lengthsOf(Math.floor(((k + 0.5) * (rows - run)) / runs), run)) * rows) / (runs * run),
  );
}

function sumOf(counts: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < counts.length; i++) sum += counts[i];
  return sum;
}

function checkEntries(entries: number): number {
  if (entries < 2 ** 31) return entries;
  throw new VcycleError(
    'too-large',
    `A coarse level needs ${entries} entries or more. Choose a preconditioner with less fill.`,
  );
}
