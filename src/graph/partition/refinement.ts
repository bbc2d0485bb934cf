import { components } from '../components.js';
import { insideParts, totalWeight, type WeightedGraph } from './weighted.js';

/** A part may be this much heavier, or lighter, than the mean. */
const IMBALANCE = 1.03;
const PASSES = 6;

/** Moves boundary vertices, in place, where that shrinks the cut or evens the parts out. */
export function refine(
  { edges: { rows, rowPtr, colIdx, values }, weights }: WeightedGraph,
  owner: Int32Array,
  parts: number,
): void {
  const mean = totalWeight(weights) / parts;
  const [least, most] = [mean / IMBALANCE, mean * IMBALANCE];
  const load = new Float64Array(parts);
  for (let i = 0; i < rows; i++) load[owner[i]] += weights[i];
  const ties = new Float64Array(parts);
  for (let pass = 0, moves = 1; pass < PASSES && moves > 0; pass++) {
    moves = 0;
    for (let i = 0; i < rows; i++) {
      const [from, weight] = [owner[i], weights[i]];
      let to = from;
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) ties[owner[colIdx[k]]] += values[k];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        const other = owner[colIdx[k]];
        if (other === from || (to !== from && ties[other] <= ties[to])) continue;
        const evens = load[other] + weight < load[from];
        const fits = load[other] + weight <= most && load[from] - weight >= least;
        const urgent = load[from] > most || load[other] < least;
        if (evens ? urgent || ties[other] >= ties[from] : fits && ties[other] > ties[from]) to = other;
      }
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) ties[owner[colIdx[k]]] = 0;
      if (to === from) continue;
      owner[i] = to;
      load[from] -= weight;
      load[to] += weight;
      moves++;
    }
  }
}

/** Gives each stray piece of a part, in place, to a part that it touches. One that touches none stays. */
export function reconnect({ edges, weights }: WeightedGraph, owner: Int32Array, parts: number): void {
  const { rows, rowPtr, colIdx } = edges;
  const pieces = components(insideParts(edges, owner), new Int32Array(0));
  const size = new Float64Array(pieces.count);
  for (let i = 0; i < rows; i++) size[pieces.of[i]] += weights[i];
  const main = new Int32Array(parts).fill(-1);
  for (let i = 0; i < rows; i++) if (size[pieces.of[i]] > (size[main[owner[i]]] ?? 0)) main[owner[i]] = pieces.of[i];
  // The main pieces spread over the strays, breadth first.
  const settled = Uint8Array.from(owner, (part, i) => Number(main[part] === pieces.of[i]));
  const queue = new Int32Array(rows);
  let tail = 0;
  for (let i = 0; i < rows; i++) if (settled[i]) queue[tail++] = i;
  for (let head = 0; head < tail && tail < rows; head++) {
    const i = queue[head];
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (settled[colIdx[k]]) continue;
      settled[colIdx[k]] = 1;
      owner[colIdx[k]] = owner[i];
      queue[tail++] = colIdx[k];
    }
  }
}
