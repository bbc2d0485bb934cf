// Packs any matrix for shaders/slice-layout.wgsl.
import { range } from '../../matrix/csr.js';
import { inParallel, rangeOf, rowsOf } from '../../wasm/call.js';
import { copyOf, reserve, zeros } from '../../wasm/scope.js';
import type { Operator } from '../operands.js';
import {
  type Band,
  cutIntoBands,
  ENOUGH_THREADS,
  type PackedMatrix,
  type PackOptions,
  packValues,
  type Stage,
  WORKGROUP,
} from './packed.js';
import { turnsOver } from './template.js';

/** Until there are enough threads, rows are shared among lanes down to this many blocks each. */
const SHORT_SHARE = 16;
/** A lane that walks more blocks than this holds up its whole dispatch. */
const LONG_SHARE = 256;
const MAX_PADDING = 2;
/** Uneven rows are sorted by length, in windows small enough that neighbours still read the same part of x. */
const SORTING_WINDOW = 1024;
/** Sorting costs a list of the rows, and scatters the writes. It pays where slices would be padded by more than this. */
const PADDING_WORTH_SORTING = 1.25;
/** Lanes add up their shares in workgroup memory, which holds blocks up to this high. */
const MAX_SHARED_BLOCK = 16;

/** A level of at most this many slices takes less time on one workgroup than a dispatch of its own would. */
const TINY_LEVEL = 4;
/** Mesa cuts a thread off after 65,535 turns of its loops in all, and a long dispatch starves the display. */
const MAX_SERIAL_TURNS = 16384;

/** Lanes take four blocks a step, or two where four would pad by more than this. */
const MAX_ROUNDING = 1.15;
/** The values that the lanes of a tile read at once: 128 bytes. */
const TILE_VALUES = 32;

interface Slice {
  readonly level: number;
  /** The place of its first row in the stored order. */
  readonly first: number;
  readonly rows: number;
  /** Lanes for each row. */
  readonly split: number;
  /** Blocks for each lane. */
  readonly steps: number;
}

/** A scheduled matrix is stored level by level, so that each is contiguous. */
export function packSlices(A: Operator, options: PackOptions): PackedMatrix {
  const { rows, blockRows: R, blockCols: C } = A.matrix;
  const { start, members } = A.schedule?.levels ?? { start: Int32Array.of(0, rows), members: range(rows) };
  const order = copyOf(members);
  const lengths = reserve(Int32Array, order.length);
  inParallel(
    'storedRowLengths',
    { ...rowsOf(A.matrix), count: order.length },
    A.matrix,
    A.differenceForm,
    order,
    lengths,
  );
  const listed = !!A.schedule || sortIfUneven(order, lengths);
  const maxSplit = R <= MAX_SHARED_BLOCK ? WORKGROUP : 1;
  // A lane waits for all of a block's elements at once, and so keeps the memory as busy as that many threads.
  const enoughLanes = ENOUGH_THREADS / (R * C);
  const slices: Slice[] = [];
  for (let level = 0; level + 1 < start.length; level++) {
    cutIntoSlices(lengths, level, start[level], start[level + 1], maxSplit, enoughLanes, slices);
  }
  const padded = (V: number): number =>
    slices.reduce((sum, { rows, split, steps }) => sum + rows * split * roundUp(steps, V), 0);
  const V = padded(4) <= MAX_ROUNDING * padded(2) ? 4 : 2;
  const bytesOf = ({ rows, split, steps }: Slice): number => 4 * R * C * rows * (split * roundUp(steps, V) + 1) + 32;
  const bands = cutIntoBands(slices.length, (slice) => bytesOf(slices[slice]), options.bindingLimit);
  return {
    layout: 'slice',
    settings: { R, C, V, fourAStep: V === 4, split: slices.some(({ split }) => split > 1), listed },
    extended: options.extended,
    bands: bands.map(([first, last]) => packBand(A, order, listed, slices.slice(first, last), V, options)),
  };
}

const roundUp = (count: number, unit: number): number => unit * Math.ceil(count / unit);

/** Sorts rows that are in their natural order, as in SELL-C-sigma (Kreutzer et al. 2014), and says whether it did. */
function sortIfUneven(order: Int32Array, lengths: Int32Array): boolean {
  let [total, padded] = [0, 0];
  for (let first = 0; first < lengths.length; first += WORKGROUP) {
    const group = lengths.subarray(first, first + WORKGROUP);
    total += group.reduce((a, b) => a + b);
    padded += group.length * group.reduce((a, b) => Math.max(a, b));
  }
  if (lengths.length <= WORKGROUP || padded <= PADDING_WORTH_SORTING * (total + lengths.length)) return false;
  // One number holds both a row's length and its place, since a sort with no comparator is many times quicker.
  const keys = Float64Array.from(lengths, (length, i) => length * SORTING_WINDOW + (i % SORTING_WINDOW));
  for (let first = 0; first < keys.length; first += SORTING_WINDOW) keys.subarray(first, first + SORTING_WINDOW).sort();
  for (let n = 0; n < keys.length; n++) {
    order[n] = n - (n % SORTING_WINDOW) + (keys[n] % SORTING_WINDOW);
    lengths[n] = Math.floor(keys[n] / SORTING_WINDOW);
  }
  return true;
}

function stagesOf(slices: readonly Slice[], turnsABlock: number): Stage[] {
  const stages: Stage[] = [];
  let room = 0;
  for (let first = 0, end = 0; first < slices.length; first = end) {
    let turns = 0;
    for (; slices[end]?.level === slices[first].level; end++)
      turns += (slices[end].steps + slices[end].split + 2) * turnsABlock;
    const count = end - first;
    const last = stages[stages.length - 1];
    if (count <= TINY_LEVEL && turns <= room) {
      stages[stages.length - 1] = { first: last.first, count: last.count + count, serial: true };
      room -= turns;
    } else {
      stages.push({ first, count, serial: false });
      room = count <= TINY_LEVEL ? MAX_SERIAL_TURNS - turns : 0;
    }
  }
  return stages;
}

/** Gives each slice as many rows as it can take without much padding or a long walk for any lane. */
function cutIntoSlices(
  lengths: Int32Array,
  level: number,
  start: number,
  end: number,
  maxSplit: number,
  enoughLanes: number,
  slices: Slice[],
): void {
  for (let first = start; first < end; ) {
    for (let split = 1; ; split *= 2) {
      const rows = Math.min(WORKGROUP / split, end - first);
      let longest = 0;
      let total = 0;
      for (let i = first; i < first + rows; i++) {
        longest = Math.max(longest, lengths[i]);
        total += lengths[i];
      }
      const steps = Math.ceil(longest / split);
      const busy = (end - start) * split >= enoughLanes;
      const even = steps * split * rows <= MAX_PADDING * total;
      if (split < maxSplit && steps > SHORT_SHARE && !(busy && even && steps <= LONG_SHARE)) continue;
      slices.push({ level, first, rows, split, steps });
      first += rows;
      break;
    }
  }
}

function packBand(
  A: Operator,
  order: Int32Array,
  listed: boolean,
  slices: Slice[],
  V: number,
  options: PackOptions,
): Band {
  const { matrix, differenceForm, schedule } = A;
  const area = matrix.blockRows * matrix.blockCols;
  const origin = slices[0]?.first ?? 0;
  const entries = slices.reduce((sum, { rows, split, steps }) => sum + rows * split * roundUp(steps, V), 0);
  const bandRows = slices.reduce((sum, { rows }) => sum + rows, 0);
  const rowsTail = entries + 4 * slices.length;
  const structure = zeros(Uint32Array, roundUp(rowsTail + (listed ? bandRows : 0), V));
  const bandOrder = order.subarray(origin, origin + bandRows);
  if (listed) structure.set(bandOrder, rowsTail);
  const heads = structure.subarray(entries, rowsTail);
  let start = 0;
  for (const [n, slice] of slices.entries()) {
    const { first, rows, split } = slice;
    const steps = Math.ceil(slice.steps / V);
    heads.set([first - origin, rows | ((rows * split) << 8), start, steps], 4 * n);
    start += rows * split * steps;
  }
  const values = packValues(roundUp(area * (entries + (differenceForm ? bandRows : 0)), V), options, (...arrays) =>
    inParallel(
      'packBlockSlices',
      rangeOf(slices.length, entries * area),
      matrix,
      differenceForm,
      bandOrder,
      heads,
      V,
      TILE_VALUES,
      entries * area,
      structure,
      ...arrays,
    ),
  );
  return {
    structure,
    ...values,
    origin,
    count: slices.length,
    structureTail: entries,
    valuesTail: entries * area,
    ...(listed && { rowsTail }),
    ...(schedule && { stages: stagesOf(slices, turnsOver(matrix.blockRows, matrix.blockCols)) }),
  };
}
