// Nested dissection (George 1973): a separator is eliminated after the pieces that it leaves, which are cut in turn.
import { type Pattern, range } from '../matrix/csr.js';
import { inParallel } from '../wasm/call.js';
import { copyOf, reserve, withScratch } from '../wasm/scope.js';
import type { CompressedGraph, Grouping } from './compression.js';
import { minimumDegree } from './minimum-degree.js';

/**
 * A piece is left to minimum degree, which sees the separators round it, once it has this many vertices or this share
 * of them all. Each further round would take as long as the first, and spare a hundredth of the fill.
 */
const LEAF_SIZE = 128;
const LEAF_SHARE = 1 / 100;
/** Balanced cuts halve the pieces in each round. A graph that only sheds scraps is given up after this many times their rounds. */
const ROUNDS_FACTOR = 2;
/** Scratch for a piece's coarser graphs, in i32. Those of a mesh take half of it; others stop when it runs out. */
const ROOM_A_ROW = 32;
const ROOM_AN_ENTRY = 6;

const leafSize = (vertices: number): number => Math.max(LEAF_SIZE, LEAF_SHARE * vertices);
const roundsFor = (vertices: number): number => Math.max(Math.ceil(Math.log2(vertices / leafSize(vertices))), 0);

/** A forecast of a dissection's time: the vertices and list entries of all its rounds, and of minimum degree. */
export const dissectionVisits = ({ rows, colIdx }: Pattern): number => (roundsFor(rows) + 1) * (rows + colIdx.length);

/** The vertices in the order of their elimination. */
export function nestedDissection(graph: CompressedGraph): Int32Array {
  return withScratch(() => minimumDegree(graph, dissect(graph)));
}

/** The uncut pieces and the separators, each after all that it separates. */
function dissect({ edges, weights: given }: CompressedGraph): Grouping {
  return withScratch(() => {
    const [n, entries] = [edges.rows, edges.colIdx.length];
    const [rowPtr, colIdx, weights, members] = [edges.rowPtr, edges.colIdx, given, range(n)].map(copyOf);
    const ones = reserve(Int32Array, entries).fill(1);
    const lengths = reserve(Int32Array, n).fill(n);
    const memory = reserve(Int32Array, ROOM_A_ROW * n + ROOM_AN_ENTRY * entries);
    // The first round only finds the components.
    for (let round = 0; round <= ROUNDS_FACTOR * roundsFor(n); round++) {
      const starts = startsOf(lengths).filter((start) => lengths[start] > leafSize(n));
      const pieces = { count: starts.length, chunk: 1 };
      const arrays = [rowPtr, colIdx, ones, weights, members, lengths, memory] as const;
      inParallel('dissectPieces', pieces, Int32Array.from(starts), round > 0, ...arrays, ROOM_A_ROW, ROOM_AN_ENTRY);
    }
    const start = Int32Array.from([...startsOf(lengths), n]);
    const groupOf = reserve(Int32Array, n);
    for (let piece = 0; piece + 1 < start.length; piece++)
      for (let k = start[piece]; k < start[piece + 1]; k++) groupOf[members[k]] = piece;
    return { groupOf, start, members };
  });
}

function startsOf(lengths: Int32Array): number[] {
  const starts = [];
  for (let start = 0; start < lengths.length; start += Math.abs(lengths[start])) starts.push(start);
  return starts;
}
