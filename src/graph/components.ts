import type { Csr } from '../matrix/csr.js';
import { inOrder, rangeOf, rowsOf } from '../wasm/call.js';
import { pin, reserve, withScratch } from '../wasm/scope.js';

export interface Components {
  readonly count: number;
  /** Each vertex's component, numbered in order of first appearance; -1 for a vertex left out. */
  readonly of: Int32Array;
}

/** The connected components of a scalar matrix's nonzero entries, whichever way they point. */
export function components(A: Csr, leftOut: Int32Array): Components {
  return withScratch(() => {
    pin(A);
    const [of, count] = [reserve(Int32Array, A.rows), new Int32Array(1)];
    inOrder('countUp', rangeOf(A.rows), of);
    for (const i of leftOut) of[i] = -1;
    inOrder('joinTrees', rowsOf(A), A, of);
    inOrder('numberTrees', rangeOf(A.rows), of, count);
    return { count: count[0], of };
  });
}
