import { type Csr, range } from '../matrix/csr.js';

export interface Components {
  readonly count: number;
  /** Each vertex's component, numbered in order of first appearance; -1 for a vertex left out. */
  readonly of: Int32Array;
}

/** The connected components of a scalar matrix's nonzero entries, whichever way they point. */
export function components({ rows, rowPtr, colIdx, values }: Csr, leftOut: Int32Array): Components {
  const parent = range(rows);
  for (const i of leftOut) parent[i] = -1;
  const root = (vertex: number): number => {
    let i = vertex;
    while (parent[i] !== i) {
      parent[i] = parent[parent[i]];
      i = parent[i];
    }
    return i;
  };
  for (let i = 0; i < rows; i++) {
    if (parent[i] < 0) continue;
    let own = root(i);
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
      const above = parent[colIdx[k]];
      if (above === own || above < 0 || values[k] === 0) continue;
      const other = root(colIdx[k]);
      // The lowest vertex is the root, so a parent always comes before its children.
      parent[Math.max(own, other)] = Math.min(own, other);
      own = Math.min(own, other);
    }
  }
  const of = new Int32Array(rows);
  let count = 0;
  for (let i = 0; i < rows; i++) of[i] = parent[i] < 0 ? -1 : parent[i] === i ? count++ : of[parent[i]];
  return { count, of };
}
