import { type Pattern, patternOf, sumRowLengths } from '../matrix/csr.js';
import { inOrder, rowsOf } from '../wasm/call.js';
import { copyOf, pin, reserve, withScratch, zeros } from '../wasm/scope.js';

/** The undirected graph of a square pattern: i and j are neighbours if either entry is stored. Rows are not sorted. */
export function adjacency(matrix: Pattern): Pattern {
  return withScratch(() => {
    const A = patternOf(matrix);
    const { rows } = A;
    pin(A);
    const [rowPtr, unmirrored] = [zeros(Int32Array, rows + 1), zeros(Uint8Array, A.colIdx.length)];
    const cursors = copyOf(A.rowPtr);
    inOrder('countNeighbours', rowsOf(A), A, cursors, unmirrored, rowPtr.subarray(1));
    cursors.set(sumRowLengths(rowPtr));
    const colIdx = reserve(Int32Array, rowPtr[rows]);
    inOrder('listNeighbours', rowsOf(A), A, unmirrored, cursors, colIdx);
    return { rows, cols: rows, rowPtr, colIdx };
  });
}

/** Each vertex's distance from the lowest vertex of its component. */
export function distances(graph: Pattern): Int32Array {
  return withScratch(() => {
    const [distance, queue] = [reserve(Int32Array, graph.rows).fill(-1), reserve(Int32Array, graph.rows)];
    inOrder('searchBreadthFirst', rowsOf(graph), graph, queue, zeros(Int32Array, 2), distance);
    return distance;
  });
}
