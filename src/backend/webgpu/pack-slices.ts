// Packs any matrix for shaders/slice-layout.wgsl.
import type { Operator } from '../operands.js';
import { type Band, cutIntoBands, type PackedMatrix, type PackOptions, ValueWriter, WORKGROUP } from './packed.js';

/** With fewer threads than this a GPU idles, so rows are shared among lanes until they get short. */
const ENOUGH_THREADS = 8192;
const SHORT_SHARE = 8;
/** A lane that walks more blocks than this holds up its whole dispatch. */
const LONG_SHARE = 256;
const MAX_PADDING = 2;
/** Lanes add up their shares in workgroup memory, which holds blocks up to this high. */
const MAX_SHARED_BLOCK = 16;

interface Slice {
  readonly first: number;
  readonly rows: number;
  /** Lanes for each row. */
  readonly split: number;
  readonly steps: number;
}

export function packSlices(A: Operator, options: PackOptions): PackedMatrix {
  const { rows, blockRows: R, blockCols: C } = A.matrix;
  const slices = cutIntoSlices(rowLengths(A), 0, rows, R <= MAX_SHARED_BLOCK ? WORKGROUP : 1);
  const bytesOf = ({ rows, split, steps }: Slice): number => 4 * R * C * rows * (split * steps + 1) + 16;
  const bands = cutIntoBands(slices.length, (slice) => bytesOf(slices[slice]), options.bindingLimit);
  return {
    layout: 'slice',
    settings: { R, C, split: slices.some(({ split }) => split > 1) },
    bands: bands.map(([first, last]) => packBand(A, slices.slice(first, last), options.extended)),
  };
}

/** The stored blocks of each row: difference form keeps no diagonal. */
function rowLengths({ matrix: { rows, rowPtr, colIdx }, differenceForm }: Operator): Int32Array {
  const lengths = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (!differenceForm || colIdx[k] !== i) lengths[i]++;
  }
  return lengths;
}

/** Gives each slice as many rows as it can take without much padding or a long walk for any lane. */
function cutIntoSlices(lengths: Int32Array, start: number, end: number, maxSplit: number): Slice[] {
  const slices: Slice[] = [];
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
      slices.push({ first, rows, split, steps });
      first += rows;
      break;
    }
  }
  return slices;
}

function packBand({ matrix, differenceForm }: Operator, slices: Slice[], extended: boolean): Band {
  const { rowPtr, colIdx, values } = matrix;
  const area = matrix.blockRows * matrix.blockCols;
  const origin = slices[0]?.first ?? 0;
  const entries = slices.reduce((sum, { rows, split, steps }) => sum + rows * split * steps, 0);
  const bandRows = slices.reduce((sum, { rows }) => sum + rows, 0);
  const structure = new Uint32Array(entries + 4 * slices.length);
  const writer = new ValueWriter(area * (entries + (differenceForm ? bandRows : 0)), extended);
  const sum = new Float64Array(area);
  let start = 0;
  for (const [slice, { first, rows, split, steps }] of slices.entries()) {
    const lanes = rows * split;
    structure.set([first - origin, rows | (lanes << 8), start, steps], entries + 4 * slice);
    for (let row = 0; row < rows; row++) {
      const i = first + row;
      sum.fill(0);
      for (let k = rowPtr[i], lane = row, step = start; k < rowPtr[i + 1]; k++) {
        for (let e = 0; e < area; e++) sum[e] += values[k * area + e];
        if (differenceForm && colIdx[k] === i) continue;
        structure[step + lane] = colIdx[k];
        for (let e = 0; e < area; e++) writer.set(step * area + e * lanes + lane, values[k * area + e]);
        lane += rows;
        if (lane >= lanes) {
          lane = row;
          step += lanes;
        }
      }
      if (differenceForm)
        for (let e = 0; e < area; e++) writer.set((entries + first - origin) * area + e * rows + row, sum[e]);
    }
    start += lanes * steps;
  }
  return {
    structure,
    values: writer.values,
    low: writer.low,
    origin,
    count: slices.length,
    structureTail: entries,
    valuesTail: entries * area,
  };
}
