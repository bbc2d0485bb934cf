import type { Pattern } from '../matrix/csr.js';
import { inOrder, inParallel, once, rowsOf } from '../wasm/call.js';
import { reserve, withScratch, zeros } from '../wasm/scope.js';
import { type CompressedGraph, type Grouping, grouping, unknownsIn } from './compression.js';

/** Meshes take under 20 passes' worth of list entries. Graphs that take far more fill in whatever the order. */
const MAX_PASSES = 60;
/** Visits that take about a second, and so are granted to any graph. */
const FREE_VISITS = 5e7;

/** The list entries that minimum degree may read. After that it takes the vertices by the degrees that they have. */
export const visitBudget = ({ colIdx }: Pattern): number => FREE_VISITS + MAX_PASSES * colIdx.length;

/** Room for the kernel's `QuotientGraph` in f64, and for each `Vertex` in i32. */
const STATE_LENGTH = 16;
const RECORD_LENGTH = 8;

/**
 * The vertices in an approximate minimum degree order, with each degree turned into an estimate of fill. Each of
 * `stages` is eliminated before the next, but for vertices that can go earlier at no cost in fill.
 */
export function minimumDegree(graph: CompressedGraph, stages?: Grouping): Int32Array {
  return withScratch(() => {
    const { edges, weights } = graph;
    const [n, entries, unknowns] = [edges.rows, edges.colIdx.length, unknownsIn(graph)];
    const { groupOf, start, members } = stages ?? grouping(zeros(Int32Array, n), 1);
    const state = zeros(Float64Array, STATE_LENGTH);
    const records = reserve(Int32Array, RECORD_LENGTH * n);
    // Live cliques never hold more entries than the edges they replace, and a new one has fewer than n.
    const lists = reserve(Int32Array, 2 * entries + 3 * n + 1);
    const heads = reserve(Int32Array, unknowns + 1).fill(-1);
    const [twin, table, marks] = [reserve(Int32Array, n), reserve(Int32Array, 2 * n), zeros(Int32Array, n)];
    once('startQuotientGraph', state, edges, unknowns, records, lists, lists.length, heads, twin, table, marks);
    inParallel('startVertices', rowsOf(edges), state, edges, weights, groupOf);

    const order = reserve(Int32Array, n);
    inOrder('eliminateByDegree', rowsOf(edges), state, start, members, visitBudget(edges), order);
    return order;
  });
}
