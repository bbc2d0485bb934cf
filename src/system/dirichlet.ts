import { find } from '../matrix/csr.js';
import type { System } from './system.js';

/** Sets the unknowns of x that their own rows fix. */
export function solveDirichletRows<X extends { [i: number]: number }>(
  { entries, properties }: System,
  x: X,
  b: ArrayLike<number>,
): X {
  const { rowPtr, colIdx, values } = entries;
  for (const i of properties.dirichlet) {
    let rest = b[i];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) rest -= values[k] * x[colIdx[k]];
    x[i] = rest / values[find(entries, i, i)];
  }
  return x;
}
