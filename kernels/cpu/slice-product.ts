import { In, Out } from '../lib/arrays';
import { finishTile, Operands } from '../lib/cpu/epilogue';
import { BY_COLUMNS, BY_DIAGONALS, LANES, sliceAt } from '../lib/cpu/slice';
import { plusProduct } from '../lib/cpu/vectors';

/** out = base + scale W (b - A x), where A is the slices, in `singles` or `doubles`, plus the diagonal `losses`. */
export function sliceProduct(
  first: i32,
  last: i32,
  thread: i32,
  slices: In<i32>,
  indices: In<i32>,
  singles: In<f32> | null,
  doubles: In<f64> | null,
  losses: In<f64> | null,
  table: In<u32>,
  tile: i32,
  scratch: Out<f64>,
  chunk: i32,
  partials: Out<f64>,
): void {
  const operands = changetype<Operands>(table);
  const x = operands.x;
  const sums = scratch.at(2 * tile * thread);
  let dot = 0.0;
  for (let top = first; top < last; top += tile) {
    const count = min(tile, last - top);
    if (singles) sumSlices<f32>(slices, indices, singles, top, count, x, sums);
    else if (doubles) sumSlices<f64>(slices, indices, doubles, top, count, x, sums);
    if (losses) for (let i = 0; i < count; i++) sums.add(i, losses[top + i] * x[top + i]);
    dot += finishTile(operands, sums, top, count);
  }
  partials[first / chunk] = dot;
}

function sumSlices<Value>(
  slices: In<i32>,
  indices: In<i32>,
  values: In<Value>,
  top: i32,
  count: i32,
  x: In<f64>,
  sums: Out<f64>,
): void {
  for (let i = 0; i < count; i += LANES) {
    const slice = sliceAt(slices, (top + i) / LANES);
    const own = values.from(slice.firstValue);
    const columns = indices.from(slice.firstIndex);
    if (slice.origin === BY_DIAGONALS) sumDiagonals<Value>(own, columns, slice.width, x.from(top + i), sums.at(i));
    else if (slice.origin === BY_COLUMNS) sumColumns<Value, i32>(own, columns, slice.width, x, sums.at(i));
    else sumColumns<Value, u16>(own, changetype<In<u16>>(columns), slice.width, x.from(slice.origin), sums.at(i));
  }
}

/** sums_lane = the sum over the steps of values_(step, lane) x_(offsets_step + lane) */
function sumDiagonals<Value>(values: In<Value>, offsets: In<i32>, width: i32, x: In<f64>, sums: Out<f64>): void {
  if (ASC_FEATURE_SIMD) {
    let sum0 = f64x2.splat(0);
    let sum2 = sum0;
    let sum4 = sum0;
    let sum6 = sum0;
    for (let step = 0; step < width; step++) {
      const a = values.from(step * LANES);
      const part = x.from(offsets[step]);
      sum0 = plusProduct(sum0, pairAt<Value>(a, 0), part.vector(0));
      sum2 = plusProduct(sum2, pairAt<Value>(a, 2), part.vector(2));
      sum4 = plusProduct(sum4, pairAt<Value>(a, 4), part.vector(4));
      sum6 = plusProduct(sum6, pairAt<Value>(a, 6), part.vector(6));
    }
    setLanes(sums, sum0, sum2, sum4, sum6);
  } else {
    for (let lane = 0; lane < LANES; lane++) {
      let sum = 0.0;
      for (let step = 0; step < width; step++) sum += (values[step * LANES + lane] as f64) * x[offsets[step] + lane];
      sums[lane] = sum;
    }
  }
}

/** sums_lane = the sum over the steps of values_(step, lane) x_(columns_(step, lane)) */
function sumColumns<Value, Index>(values: In<Value>, columns: In<Index>, width: i32, x: In<f64>, sums: Out<f64>): void {
  if (ASC_FEATURE_SIMD) {
    let sum0 = f64x2.splat(0);
    let sum2 = sum0;
    let sum4 = sum0;
    let sum6 = sum0;
    for (let step = 0; step < width; step++) {
      const a = values.from(step * LANES);
      const j = columns.from(step * LANES);
      sum0 = plusProduct(sum0, pairAt<Value>(a, 0), x.pair(j[0] as i32, j[1] as i32));
      sum2 = plusProduct(sum2, pairAt<Value>(a, 2), x.pair(j[2] as i32, j[3] as i32));
      sum4 = plusProduct(sum4, pairAt<Value>(a, 4), x.pair(j[4] as i32, j[5] as i32));
      sum6 = plusProduct(sum6, pairAt<Value>(a, 6), x.pair(j[6] as i32, j[7] as i32));
    }
    setLanes(sums, sum0, sum2, sum4, sum6);
  } else {
    for (let lane = 0; lane < LANES; lane++) {
      let sum = 0.0;
      for (let k = lane; k < width * LANES; k += LANES) sum += (values[k] as f64) * x[columns[k] as i32];
      sums[lane] = sum;
    }
  }
}

/** Values i and i + 1, in f64. */
function pairAt<Value>(values: In<Value>, i: i32): v128 {
  return sizeof<Value>() === sizeof<f64>() ? values.vector(i) : f64x2.promote_low_f32x4(values.halfVector(i));
}

function setLanes(sums: Out<f64>, sum0: v128, sum2: v128, sum4: v128, sum6: v128): void {
  sums.setVector(0, sum0);
  sums.setVector(2, sum2);
  sums.setVector(4, sum4);
  sums.setVector(6, sum6);
}
