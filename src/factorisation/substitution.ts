import { bind, rangeOf } from '../wasm/call.js';
import { reserve } from '../wasm/scope.js';
import type { Factors, Triangle } from './factors.js';

type Shape = Pick<Factors, 'fronts' | 'entries'>;

/**
 * Binds x = A⁻¹ b, as a call that allocates nothing and lasts as long as the present scope's holding. `b` and `x` are
 * in its arena, and may be one array. Each has `count` vectors, one after another, for which the factors are read once.
 * A vector's bits do not depend on `count`. Factors from outside the arena should be pinned, or they are copied in.
 */
export function bindSolve(factors: Factors, b: Float64Array, x: Float64Array, count = 1): () => void {
  const { rows, columns, lower, upper, inverseDiagonal, inverseSubdiagonal } = factors;
  const n = inverseDiagonal.length;
  const y = reserve(Float64Array, count * n);
  const steps = [
    bind('gatherScaled', rangeOf(n), 'in order', rows.order, rows.scales, n, count, b, y),
    forwardSweep(factors, lower, y, count),
    bind('divideByPivots', rangeOf(n), 'in order', inverseDiagonal, inverseSubdiagonal, n, count, y),
    backwardSweep(factors, upper, y, count),
    bind('scatterScaled', rangeOf(n), 'in order', columns.order, columns.scales, n, count, y, x),
  ];
  return () => {
    for (let k = 0; k < steps.length; k++) steps[k]();
  };
}

/** Binds y = T⁻¹ y. */
function forwardSweep(shape: Shape, T: Triangle, y: Float64Array, count: number): () => void {
  const range = rangeOf(shape.fronts.size.length, shape.entries);
  return bind('substituteForward', range, 'in order', ...sweepArguments(shape, T, y, count));
}

/** Binds y = T⁻ᵀ y. */
export function backwardSweep(shape: Shape, T: Triangle, y: Float64Array, count: number): () => void {
  const range = rangeOf(shape.fronts.size.length, shape.entries);
  return bind('substituteBackward', range, 'in order', range.count, ...sweepArguments(shape, T, y, count));
}

function sweepArguments({ fronts }: Shape, { indices, values }: Triangle, y: Float64Array, count: number) {
  const { firstPivot, size, firstIndex, firstValue } = fronts;
  const work = reserve(Float64Array, count * size.reduce((most, rows) => Math.max(most, rows), 0));
  return [firstPivot, size, firstIndex, firstValue, indices, values, firstPivot[size.length], count, y, work] as const;
}
