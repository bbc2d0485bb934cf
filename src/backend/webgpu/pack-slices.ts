// Packs any matrix for shaders/slice-layout.wgsl.
import { find, range } from '../../matrix/csr.js';
import type { Operator } from '../operands.js';
import {
  type Band,
  cutIntoBands,
  type PackedMatrix,
  type PackOptions,
  type Stage,
  ValueWriter,
  WORKGROUP,
} from './packed.js';
import { UNROLL_LIMIT } from './template.js';

/** With fewer threads than this a GPU idles, so rows are shared among lanes until they get short. */
const ENOUGH_THREADS = 4096;
const SHORT_SHARE = 16;
/** A lane that walks more blocks than this holds up its whole dispatch. */
const LONG_SHARE = 256;
const MAX_PADDING = 2;
/** Lanes add up their shares in workgroup memory, which holds blocks up to this high. */
const MAX_SHARED_BLOCK = 16;

/** A level of at most this many slices takes less time on one workgroup than a dispatch of its own would. */
const TINY_LEVEL = 4;
/** Mesa cuts a thread off after 65,535 turns of its loops in all, and a long dispatch starves the display. */
const MAX_SERIAL_TURNS = 16384;

interface Slice {
  readonly level: number;
  /** The place of its first row in the stored order. */
  readonly first: number;
  readonly rows: number;
  /** Lanes for each row. */
  readonly split: number;
  readonly steps: number;
}

/** A scheduled matrix is stored level by level, so that each is contiguous. */
export function packSlices(A: Operator, options: PackOptions): PackedMatrix {
  const { rows, blockRows: R, blockCols: C } = A.matrix;
  const { start, members } = A.schedule?.levels ?? { start: Int32Array.of(0, rows), members: range(rows) };
  const lengths = rowLengths(A, members);
  const slices: Slice[] = [];
  for (let level = 0; level + 1 < start.length; level++) {
    cutIntoSlices(lengths, level, start[level], start[level + 1], R <= MAX_SHARED_BLOCK ? WORKGROUP : 1, slices);
  }
  const bytesOf = ({ rows, split, steps }: Slice): number => 4 * R * C * rows * (split * steps + 1) + 16;
  const bands = cutIntoBands(slices.length, (slice) => bytesOf(slices[slice]), options.bindingLimit);
  return {
    layout: 'slice',
    settings: { R, C, split: slices.some(({ split }) => split > 1), scheduled: !!A.schedule },
    extended: options.extended,
    bands: bands.map(([first, last]) => packBand(A, members, slices.slice(first, last), options)),
  };
}

/** The stored blocks of each row: difference form keeps no diagonal. */
function rowLengths({ matrix, differenceForm }: Operator, order: Int32Array): Int32Array {
  return order.map((i) => matrix.rowPtr[i + 1] - matrix.rowPtr[i] - Number(differenceForm && find(matrix, i, i) >= 0));
}

function stagesOf(slices: readonly Slice[], area: number): Stage[] {
  const stages: Stage[] = [];
  let room = 0;
  for (let first = 0, end = 0; first < slices.length; first = end) {
    let turns = 0;
    for (; slices[end]?.level === slices[first].level; end++)
      turns += (slices[end].steps + slices[end].split + 2) * area;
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
      const busy = (end - start) * split >= ENOUGH_THREADS;
      const even = steps * split * rows <= MAX_PADDING * total;
      if (split < maxSplit && steps > SHORT_SHARE && !(busy && even && steps <= LONG_SHARE)) continue;
      slices.push({ level, first, rows, split, steps });
      first += rows;
      break;
    }
  }
}

function packBand(
  { matrix, differenceForm, schedule }: Operator,
  order: Int32Array,
  slices: Slice[],
  options: PackOptions,
): Band {
  const { rowPtr, colIdx, values } = matrix;
  const area = matrix.blockRows * matrix.blockCols;
  const origin = slices[0]?.first ?? 0;
  const entries = slices.reduce((sum, { rows, split, steps }) => sum + rows * split * steps, 0);
  const bandRows = slices.reduce((sum, { rows }) => sum + rows, 0);
  const rowsTail = entries + 4 * slices.length;
  const structure = new Uint32Array(rowsTail + (schedule ? bandRows : 0));
  if (schedule) structure.set(order.subarray(origin, origin + bandRows), rowsTail);
  const writer = new ValueWriter(area * (entries + (differenceForm ? bandRows : 0)), options);
  const sum = new Float64Array(area);
  let start = 0;
  for (const [slice, { first, rows, split, steps }] of slices.entries()) {
    const lanes = rows * split;
    structure.set([first - origin, rows | (lanes << 8), start, steps], entries + 4 * slice);
    for (let row = 0; row < rows; row++) {
      const i = order[first + row];
      const end = rowPtr[i + 1];
      for (let e = 0; e < area; e++) sum[e] = 0;
      for (let k = rowPtr[i]; differenceForm && k < end; k++)
        for (let e = 0; e < area; e++) sum[e] += values[k * area + e];
      // Padding repeats the row's last column. In a sweep any other might still hold a stale NaN.
      let column = differenceForm ? i : 0;
      for (let step = start, k = rowPtr[i]; step < start + steps * lanes; step += lanes) {
        for (let lane = row; lane < lanes; lane += rows, k++) {
          if (differenceForm && k < end && colIdx[k] === i) k++;
          if (k < end) column = colIdx[k];
          structure[step + lane] = column;
          for (let e = 0; k < end && e < area; e++)
            writer.set(step * area + e * lanes + lane, values[k * area + e], k * area + e);
        }
      }
      for (let e = 0; differenceForm && e < area; e++)
        writer.set((entries + first - origin) * area + e * rows + row, sum[e], i * area + e);
    }
    start += lanes * steps;
  }
  return {
    structure,
    values: writer.values,
    low: writer.low,
    sources: writer.sources,
    origin,
    count: slices.length,
    structureTail: entries,
    valuesTail: entries * area,
    ...(schedule && { rowsTail, stages: stagesOf(slices, matrix.blockRows > UNROLL_LIMIT ? area : 1) }),
  };
}
