import { inOrder, once, rowsOf } from '../wasm/call.js';
import { copyOf, reserve, withScratch, zeros } from '../wasm/scope.js';
import type { CompressedGraph } from './compression.js';

/** What an order of elimination leads to. Column j is vertex `order[j]`. */
export interface EliminationTree {
  /** A postorder, with the same fill as the order that was given. */
  readonly order: Int32Array;
  /** Each column's parent, or -1. */
  readonly parent: Int32Array;
  /** How many unknowns of later columns have entries in each column. */
  readonly below: Int32Array;
  /** The entries of the Cholesky factor, with its diagonal. */
  readonly entries: number;
  /** Its floating-point operations: the sum of the squares of its columns' lengths. */
  readonly flops: number;
}

/** The entries of `width` columns that are full from the diagonal down, and have `below` more rows. */
export const trapezoidEntries = (width: number, below: number): number => width * (below + (width + 1) / 2);

const sumOfSquares = (n: number): number => (n * (n + 1) * (2 * n + 1)) / 6;

/** The operations that eliminate such columns. */
export const trapezoidFlops = (width: number, below: number): number =>
  width * below * (below + width + 1) + sumOfSquares(width);

/** Takes time nearly linear in the graph's size, however much the factor fills in. */
export function eliminationTree({ edges, weights }: CompressedGraph, given: Int32Array): EliminationTree {
  return withScratch(() => {
    const n = edges.rows;
    const order = copyOf(given);
    const [place, parent, ancestor, lowest] = [0, 1, 2, 3].map(() => reserve(Int32Array, n));
    for (let j = 0; j < n; j++) place[order[j]] = j;
    inOrder('growEliminationTree', rowsOf(edges), edges, order, place, ancestor, parent);
    const scratch = reserve(Int32Array, 3 * n);
    once('postorderTree', n, order, place, parent, lowest, scratch);

    const [latest, below] = [scratch.fill(-1, 0, n), zeros(Int32Array, n)];
    for (let j = 0; j < n; j++) ancestor[j] = j;
    inOrder('countColumns', rowsOf(edges), edges, weights, order, place, parent, lowest, latest, ancestor, below);
    let entries = 0;
    let flops = 0;
    for (let j = 0; j < n; j++) {
      entries += trapezoidEntries(weights[order[j]], below[j]);
      flops += trapezoidFlops(weights[order[j]], below[j]);
    }
    return { order, parent, below, entries, flops };
  });
}
