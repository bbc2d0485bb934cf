// Packs a scalar matrix for shaders/quad-layout.wgsl.
import type { Operator } from '../operands.js';
import { type Band, cutIntoBands, type PackedMatrix, type PackOptions, ValueWriter } from './packed.js';

const SLICE_ROWS = 32;
/** Rows up to this long are unrolled, if making them all equal costs little padding. */
const MAX_UNROLLED_WIDTH = 10;
const MAX_UNROLLING_OVERHEAD = 1.08;
/** Past this much padding, adaptive slices move fewer bytes. */
const MAX_PADDING = 2;
/** One thread walks four whole rows: long ones need many threads to hide that, and very long ones stall. */
const MAX_WIDTH = 512;
const SHORT_ROW = 16;
const ROWS_FOR_LONG_ONES = 16384;

interface Slices {
  readonly widths: Int32Array;
  readonly lowest: Int32Array;
  /** Whether every slice's columns lie within 16 bits of its lowest. */
  readonly narrow: boolean;
  /** Whether every entry is 1, as in the map of rows to aggregates. Then no values are stored. */
  readonly unit: boolean;
}

/** The packed matrix, or nothing where its rows are too long or too uneven for this layout. */
export function packQuads(A: Operator, options: PackOptions): PackedMatrix | undefined {
  const { rows, colIdx } = A.matrix;
  const slices = measure(A, options.extended);
  const { widths, narrow, unit } = slices;
  const widest = widths.reduce((a, b) => Math.max(a, b), 0);
  const total = widths.reduce((a, b) => a + b, 0);
  const tooPadded = total * SLICE_ROWS > MAX_PADDING * (colIdx.length + SLICE_ROWS * SHORT_ROW);
  if (tooPadded || widest > (rows < ROWS_FOR_LONG_ONES ? SHORT_ROW : MAX_WIDTH)) return undefined;
  const unrolled = widest <= MAX_UNROLLED_WIDTH && widest * widths.length <= MAX_UNROLLING_OVERHEAD * total;
  if (unrolled) widths.fill(widest);
  const bands = cutIntoBands(widths.length, (slice) => 4 * SLICE_ROWS * (widths[slice] + 1), options.bindingLimit);
  return {
    layout: 'quad',
    settings: { narrow, unit, width: unrolled ? widest : 0 },
    extended: options.extended,
    bands: bands.map(([first, last]) => packBand(A, slices, first, last, options)),
  };
}

function measure({ matrix: { rows, rowPtr, colIdx, values }, differenceForm }: Operator, extended: boolean): Slices {
  const widths = new Int32Array(Math.ceil(rows / SLICE_ROWS));
  const lowest = new Int32Array(widths.length);
  let narrow = true;
  for (let slice = 0; slice < widths.length; slice++) {
    let width = 0;
    let low = 0x7fffffff;
    let high = 0;
    for (let i = slice * SLICE_ROWS, last = Math.min(i + SLICE_ROWS, rows); i < last; i++) {
      let length = rowPtr[i + 1] - rowPtr[i];
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        const j = colIdx[k];
        if (differenceForm && j === i) length--;
        if (j < low) low = j;
        if (j > high) high = j;
      }
      if (length > width) width = length;
    }
    widths[slice] = width;
    lowest[slice] = Math.min(low, high);
    narrow &&= high - low < 0xffff;
  }
  return {
    widths,
    lowest,
    narrow,
    unit: !differenceForm && !extended && rows > 1 && values.every((value) => value === 1),
  };
}

/** Padding is zeros, which stand for a valid column. With no values to mark it, real columns are stored plus 1. */
function packBand(
  A: Operator,
  { widths, lowest, narrow, unit }: Slices,
  first: number,
  last: number,
  options: PackOptions,
): Band {
  const { differenceForm } = A;
  const firstRow = first * SLICE_ROWS;
  const lastRow = Math.min(last * SLICE_ROWS, A.matrix.rows);
  const count = Math.ceil((lastRow - firstRow) / 4);
  const entries = SLICE_ROWS * widths.subarray(first, last).reduce((a, b) => a + b, 0);
  const tail = entries / 4;
  const words = narrow ? 2 : 4;
  const structure = new Uint32Array(words * (tail + last - first + 1));
  const writer = new ValueWriter((unit ? 0 : entries) + (differenceForm ? 4 * count : 0), options);
  const columns = narrow ? new Uint16Array(structure.buffer) : structure;
  const target = { A, columns, writer, unit, rowSums: entries - firstRow };
  for (let slice = first, start = 0; slice < last; slice++) {
    const row = slice * SLICE_ROWS;
    packRows(target, row, Math.min(row + SLICE_ROWS, lastRow), start, (narrow ? lowest[slice] : 0) - Number(unit));
    start += widths[slice] * SLICE_ROWS;
    const head = words * (tail + slice - first);
    structure[head + 1] = lowest[slice];
    structure[head + words] = start / 4;
  }
  return {
    structure,
    values: writer.values,
    low: writer.low,
    sources: writer.sources,
    origin: firstRow / 4,
    count,
    structureTail: tail,
    valuesTail: tail,
  };
}

interface Target {
  readonly A: Operator;
  readonly columns: Uint16Array | Uint32Array;
  readonly writer: ValueWriter;
  readonly unit: boolean;
  /** Where the sum of row 0 would go. */
  readonly rowSums: number;
}

/** Packs a slice's rows from `start` on, with their columns less `base`. */
function packRows(
  { A, columns, writer, unit, rowSums }: Target,
  first: number,
  last: number,
  start: number,
  base: number,
): void {
  const { differenceForm } = A;
  const { rowPtr, colIdx, values } = A.matrix;
  for (let i = first; i < last; i++) {
    let sum = 0;
    for (let k = rowPtr[i], end = rowPtr[i + 1], at = start + i - first; k < end; k++) {
      const j = colIdx[k];
      const value = values[k];
      sum += value;
      if (differenceForm && j === i) continue;
      if (!unit) writer.set(at, value, k);
      columns[at] = j - base;
      at += SLICE_ROWS;
    }
    if (differenceForm) writer.set(rowSums + i, sum, i);
  }
}
