// An elimination numbers rows and columns as they were planned. The solves want them as they became pivots.
import { accumulate } from '../matrix/csr.js';
import { inParallel, rangeOf } from '../wasm/call.js';
import { reserve, zeros } from '../wasm/scope.js';
import { type Elimination, plannedColumns } from './elimination.js';
import type { Arrangement, Factors } from './factors.js';
import { dropRoundedPivots } from './null-pivots.js';
import type { FactorPlan } from './plan.js';
import { triangleEntries } from './tasks.js';

/** The factors of a finished elimination, whose indices it renumbers. Absent if a pivot is missing or not finite. */
export function inPivotOrder(elimination: Elimination, plan: FactorPlan): Factors | undefined {
  const { sides, pivots } = elimination;
  const { size, pivotCount, firstIndex, firstValue } = elimination.fronts;
  const n = plan.rowScale.length;
  const firstPivot = zeros(Int32Array, size.length + 1);
  firstPivot.set(pivotCount, 1);
  if (accumulate(firstPivot)[size.length] < n) return undefined;

  const [rowSequence, columnSequence = rowSequence] = sides.map(({ indices }) => {
    const [sequence, placeOf] = [reserve(Int32Array, n), reserve(Int32Array, n)];
    inParallel('listPivots', rangeOf(size.length, n), firstPivot, firstIndex, indices, sequence, placeOf);
    inParallel('renumberFronts', rangeOf(size.length, indices.length), size, firstIndex, placeOf, indices);
    return sequence;
  });
  const rows = arrangement(rowSequence, plan.symbolic.order, plan.rowScale);
  const [lower, upper = lower] = sides.map(({ indices, values }) => ({ indices, values }));
  const factors = {
    rows,
    columns: plan.symmetric ? rows : arrangement(columnSequence, plannedColumns(plan), plan.columnScale),
    fronts: { firstPivot, size, firstIndex, firstValue },
    lower,
    upper,
    inverseDiagonal: gathered(pivots.inverseDiagonal, rowSequence),
    inverseSubdiagonal: gathered(pivots.inverseSubdiagonal, rowSequence),
    ...tally(elimination),
  };
  dropRoundedPivots(factors);
  const { nullPivots, isDefinite, areFinite } = surveyPivots(factors.inverseDiagonal, factors.inverseSubdiagonal);
  if (!areFinite) return undefined;
  const symmetricMethod = isDefinite ? 'cholesky' : 'ldlt';
  return { ...factors, method: plan.symmetric ? symmetricMethod : 'lu', nullPivots };
}

function gathered(values: Float64Array, order: Int32Array): Float64Array {
  const result = reserve(Float64Array, order.length);
  for (let k = 0; k < order.length; k++) result[k] = values[order[k]];
  return result;
}

function arrangement(sequence: Int32Array, planned: Int32Array, scales: Float64Array): Arrangement {
  const order = reserve(Int32Array, sequence.length);
  for (let k = 0; k < order.length; k++) order[k] = planned[sequence[k]];
  return { order, scales: gathered(scales, order) };
}

function surveyPivots(diagonal: Float64Array, subdiagonal: Float64Array) {
  const nulls: number[] = [];
  let [positive, negative, sum] = [0, 0, 0];
  for (let k = 0; k < diagonal.length; k++) {
    sum += diagonal[k] + subdiagonal[k];
    if (subdiagonal[k] !== 0) sum += diagonal[++k];
    else if (diagonal[k] > 0) positive++;
    else if (diagonal[k] < 0) negative++;
    else nulls.push(k);
  }
  const isDefinite = Math.max(positive, negative) + nulls.length === diagonal.length;
  return { nullPivots: Int32Array.from(nulls), isDefinite, areFinite: Number.isFinite(sum) };
}

function tally({ tree, fronts: { size, pivotCount }, sides }: Elimination): Pick<Factors, 'entries' | 'delays'> {
  let [entries, delays] = [0, 0];
  for (let s = 0; s < size.length; s++) {
    const passedOn = size[s] - pivotCount[s];
    entries += triangleEntries(size[s]) - triangleEntries(passedOn);
    delays += passedOn - (tree.rowPtr[s + 1] - tree.rowPtr[s]);
  }
  return { entries: sides.length * entries, delays };
}
