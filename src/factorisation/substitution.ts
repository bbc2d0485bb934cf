import { bind, rangeOf } from '../wasm/call.js';
import { reserve } from '../wasm/scope.js';
import type { Factors, Triangle } from './factors.js';

/**
 * Binds x = A⁻¹ b, as a call that allocates nothing and lasts as long as the present scope's holding. `b` and `x` are
 * in its arena, and may be one array. Each has `count` vectors, one after another, for which the factors are read once.
 * A vector's bits do not depend on `count`. Factors from outside the arena should be pinned, or they are copied in.
 */
export function bindSolve(factors: Factors, b: Float64Array, x: Float64Array, count = 1): () => void {
  const { rows, columns, lower, upper, inverseDiagonal, inverseSubdiagonal } = factors;
  const { firstPivot, size, firstIndex, firstValue } = factors.fronts;
  const n = inverseDiagonal.length;
  const largest = size.reduce((a, m) => Math.max(a, m), 0);
  const [y, work] = [reserve(Float64Array, count * n), reserve(Float64Array, count * largest)];
  const [unknowns, fronts] = [rangeOf(n), rangeOf(size.length, factors.entries)];
  const sweep = ({ indices, values }: Triangle) =>
    [firstPivot, size, firstIndex, firstValue, indices, values, n, count, y, work] as const;
  const steps = [
    bind('gatherScaled', unknowns, 'in order', rows.order, rows.scales, n, count, b, y),
    bind('substituteForward', fronts, 'in order', ...sweep(lower)),
    bind('divideByPivots', unknowns, 'in order', inverseDiagonal, inverseSubdiagonal, n, count, y),
    bind('substituteBackward', fronts, 'in order', size.length, ...sweep(upper)),
    bind('scatterScaled', unknowns, 'in order', columns.order, columns.scales, n, count, y, x),
  ];
  return () => {
    for (const step of steps) step();
  };
}
