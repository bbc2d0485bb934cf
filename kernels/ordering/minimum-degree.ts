import { In, Matrix, Out } from '../lib/arrays';
import { Vertices } from '../lib/ordering/degree-queue';
import { QuotientGraph, score } from '../lib/ordering/quotient-graph';

/**
 * Lays out a quotient graph in `state`, with the edges in `lists`. `records` has eight entries a vertex, `table` two,
 * `marks` starts at 0, and `heads`, with an entry for each degree, at -1.
 */
export function startQuotientGraph(
  state: Out<f64>,
  graph: Matrix,
  totalWeight: i32,
  records: Out<i32>,
  lists: Out<i32>,
  capacity: i32,
  heads: Out<i32>,
  twin: Out<i32>,
  table: Out<i32>,
  marks: Out<i32>,
): void {
  const quotient = changetype<QuotientGraph>(state);
  quotient.vertices = changetype<Vertices>(records);
  quotient.heads = heads;
  quotient.lists = lists;
  quotient.base = graph.rowPtr[graph.rows];
  quotient.top = quotient.base;
  quotient.capacity = capacity;
  quotient.twin = twin;
  quotient.table = table;
  quotient.marks = marks;
  quotient.count = graph.rows;
  quotient.remaining = totalWeight;
  quotient.stage = -1;
  lists.copy(graph.colIdx, quotient.base);
}

export function startVertices(
  first: i32,
  last: i32,
  _thread: i32,
  state: Out<f64>,
  graph: Matrix,
  weights: In<i32>,
  stageOf: In<i32>,
): void {
  const quotient = changetype<QuotientGraph>(state);
  const rowPtr = graph.rowPtr;
  const colIdx = graph.colIdx;
  for (let v = first; v < last; v++) {
    let degree = 0;
    for (let k = rowPtr[v], end = rowPtr[v + 1]; k < end; k++) degree += weights[colIdx[k]];
    const vertex = quotient.vertices[v];
    vertex.start = rowPtr[v];
    vertex.length = rowPtr[v + 1] - rowPtr[v];
    vertex.weight = weights[v];
    vertex.degree = degree;
    vertex.cliques = 0;
    vertex.stage = stageOf[v];
    quotient.twin[v] = v;
  }
}

/** Fills `order` up to `last` at least. After `maxVisits` it takes vertices by the degrees that they have. In order. */
export function eliminateByDegree(
  _first: i32,
  last: i32,
  _thread: i32,
  state: Out<f64>,
  stagePtr: In<i32>,
  staged: In<i32>,
  maxVisits: f64,
  order: Out<i32>,
): void {
  const quotient = changetype<QuotientGraph>(state);
  while (quotient.placed < last) {
    while (quotient.size === 0) {
      const stage = ++quotient.stage;
      for (let k = stagePtr[stage]; k < stagePtr[stage + 1]; k++) {
        const vertex = quotient.vertices[staged[k]];
        if (vertex.weight > 0) quotient.add(staged[k], score(vertex, 0));
      }
    }
    const p = quotient.pop();
    if (quotient.visits < maxVisits) quotient.eliminate(p);
    let v = p;
    do {
      order[quotient.placed++] = v;
      v = quotient.twin[v];
    } while (v !== p);
  }
}
