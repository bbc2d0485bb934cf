// Packs a scalar matrix for shaders/quad-layout.wgsl.
import { inParallel, once, rangeOf } from '../../wasm/call.js';
import { reserve, zeros } from '../../wasm/scope.js';
import type { Operator } from '../operands.js';
import { type Band, cutIntoBands, type PackedMatrix, type PackOptions, packValues } from './packed.js';

const SLICE_ROWS = 32;
/** Rows up to this long are unrolled, if making them all equal costs little padding. */
const MAX_UNROLLED_WIDTH = 10;
const MAX_UNROLLING_OVERHEAD = 1.08;
/** Past this much padding, adaptive slices move fewer bytes. */
const MAX_PADDING = 2;
/** At most eight lanes share four rows: long ones need many threads to hide that, and very long ones stall. */
const MAX_WIDTH = 512;
const SHORT_ROW = 16;
const ROWS_FOR_LONG_ONES = 16384;
/** Slots in the table that finds slices with the same columns. A grid has a few hundred kinds of slice. */
const KINDS_OF_SLICE = 4096;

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
    bands: bands.map(([first, last]) => {
      const band = packBand(A, slices, first, last, options);
      return unrolled && narrow && widest > 0 ? withSharedColumns(band, last - first, widest) : band;
    }),
  };
}

/** On a grid most slices have the same columns, counted from their lowest. Kept once, those stay in the cache. */
function withSharedColumns(band: Band, slices: number, width: number): Band {
  const words = (SLICE_ROWS * width) / 2;
  const kept = once('shareColumns', slices, words, KINDS_OF_SLICE, zeros(Int32Array, KINDS_OF_SLICE), band.structure);
  return {
    ...band,
    structure: band.structure.subarray(0, kept * words + 2 * slices),
    structureTail: (kept * words) / 2,
  };
}

function measure({ matrix, differenceForm }: Operator, extended: boolean): Slices {
  const { rows, values } = matrix;
  const count = Math.ceil(rows / SLICE_ROWS);
  const widths = reserve(Int32Array, count);
  const lowest = reserve(Int32Array, count);
  const spans = reserve(Int32Array, count);
  inParallel(
    'measureQuadSlices',
    rangeOf(count, values.length),
    matrix,
    differenceForm,
    SLICE_ROWS,
    widths,
    lowest,
    spans,
  );
  return {
    widths,
    lowest,
    narrow: spans.every((span) => span < 0xffff),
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
  const { matrix, differenceForm } = A;
  const firstRow = first * SLICE_ROWS;
  const lastRow = Math.min(last * SLICE_ROWS, matrix.rows);
  const count = Math.ceil((lastRow - firstRow) / 4);
  const entries = SLICE_ROWS * widths.subarray(first, last).reduce((a, b) => a + b, 0);
  const tail = entries / 4;
  const words = narrow ? 2 : 4;
  const structure = zeros(Uint32Array, words * (tail + last - first + 1));
  const starts = zeros(Int32Array, last - first + 1);
  const bases = reserve(Int32Array, last - first);
  for (let n = 0; n < last - first; n++) {
    starts[n + 1] = starts[n] + widths[first + n] * SLICE_ROWS;
    bases[n] = (narrow ? lowest[first + n] : 0) - Number(unit);
    const head = words * (tail + n);
    structure[head + 1] = narrow ? lowest[first + n] : 0;
    structure[head + words] = starts[n + 1] / 4;
  }
  const narrowColumns = narrow ? new Uint16Array(structure.buffer, structure.byteOffset, entries) : undefined;
  const values = packValues((unit ? 0 : entries) + (differenceForm ? 4 * count : 0), options, (...arrays) =>
    inParallel(
      'packQuadSlices',
      rangeOf(last - first, entries),
      matrix,
      differenceForm,
      unit,
      SLICE_ROWS,
      firstRow,
      starts,
      bases,
      entries,
      structure,
      narrowColumns,
      ...arrays,
    ),
  );
  return { structure, ...values, origin: firstRow / 4, count, structureTail: tail, valuesTail: tail };
}
