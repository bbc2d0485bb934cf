import { type Csr, csr, type Pattern, range, transpose } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';

/** An undirected graph whose edges and vertices count those of a finer one. A diagonal entry is no edge. */
export interface WeightedGraph {
  readonly edges: Csr;
  readonly weights: Int32Array;
}

export interface Contraction {
  readonly coarse: WeightedGraph;
  /** Each vertex's coarse vertex. */
  readonly map: Int32Array;
}

/** Contraction has stalled, as it does round a hub, where it keeps more than this share of the vertices. */
export const STALLED = 0.9;

/** A graph's edges, with the weight 1 inside a part and 0 between two. */
export function insideParts(graph: Pattern, owner: Int32Array): Csr {
  const { rows, rowPtr, colIdx } = graph;
  const inside = new Float64Array(colIdx.length);
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) inside[k] = Number(owner[colIdx[k]] === owner[i]);
  return csr(graph, inside);
}

/** Joins each vertex to the free neighbour that it shares most edges with, for its weight. */
export function contract({ edges, weights }: WeightedGraph, maxWeight: number): Contraction {
  const { rows, rowPtr, colIdx, values } = edges;
  const map = new Int32Array(rows).fill(-1);
  const coarseWeights = new Int32Array(rows);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    if (map[i] >= 0) continue;
    let partner = i;
    for (let k = rowPtr[i], best = 0; k < rowPtr[i + 1]; k++) {
      const j = colIdx[k];
      if (j === i || map[j] >= 0 || weights[i] + weights[j] > maxWeight || values[k] / weights[j] <= best) continue;
      partner = j;
      best = values[k] / weights[j];
    }
    coarseWeights[count] = weights[i] + (partner === i ? 0 : weights[partner]);
    map[i] = map[partner] = count++;
  }
  const P = csr({ rows, cols: count, rowPtr: range(rows + 1), colIdx: map }, new Float64Array(rows).fill(1));
  return { coarse: { edges: galerkin(transpose(P), edges, P), weights: coarseWeights.slice(0, count) }, map };
}

export const totalWeight = (weights: Int32Array): number => weights.reduce((sum, weight) => sum + weight, 0);
