// The work on a matrix's pattern: the order of elimination, the supernodes, and what the factors will cost.
import { VcycleError } from '../errors.js';
import { adjacency } from '../graph/adjacency.js';
import {
  type CompressedGraph,
  compress,
  expand,
  type Grouping,
  grouping,
  indistinguishable,
} from '../graph/compression.js';
import { type EliminationTree, trapezoidEntries, trapezoidFlops } from '../graph/elimination-tree.js';
import { fillOrdering } from '../graph/fill-ordering.js';
import { accumulate, type Pattern } from '../matrix/csr.js';
import { gather } from '../matrix/permute.js';
import { inOrder, rangeOf } from '../wasm/call.js';
import { copyOf, reserve, withScratch, zeros } from '../wasm/scope.js';
import { short } from '../words.js';
import { supernodes } from './symbolic-supernodes.js';

export interface AnalysisOptions {
  /**
   * For each row of the pattern, the row that it must follow in one supernode, or -1: the first of a 2 x 2 pivot, or a
   * neighbour that fills in a zero diagonal. A row that is followed follows none. Its followers come directly after it.
   */
  readonly follows?: Int32Array;
  readonly limits?: FactorLimits;
}

/** A pattern whose Cholesky factor would exceed these is refused. */
export interface FactorLimits {
  readonly flops: number;
  readonly entries?: number;
  /** Whether nothing else is left to try. The less symmetric a pattern is, the more operations it is then allowed. */
  readonly isLastResort?: boolean;
}

/** The supernodes, in postorder. Rows and columns are numbered by their places in the elimination. */
export interface AssemblyTree {
  /** Supernode s has the columns from `firstColumn[s]` up to `firstColumn[s + 1]`. */
  readonly firstColumn: Int32Array;
  /** The supernode that takes each one's update matrix, or -1. */
  readonly parent: Int32Array;
  /** The rows below s's own columns are `rows[rowPtr[s]..rowPtr[s + 1])`, ascending. */
  readonly rowPtr: Int32Array;
  readonly rows: Int32Array;
}

/** The costs of a Cholesky or LDLᵀ factorisation that delays no pivot. LU takes twice as much. */
export interface Costs {
  /** The entries of L, with its diagonal and the zeros that supernodes store. */
  readonly entries: number;
  /** Additions and multiplications, those on stored zeros included. */
  readonly flops: number;
  /** The most rows of any front. */
  readonly largestFront: number;
  /** The most bytes at one time in L so far, a front and the waiting update matrices, as triangles of f64. */
  readonly peakBytes: number;
}

export interface Symbolic extends AssemblyTree, Costs {
  /** The unknowns, in the order of their elimination. */
  readonly order: Int32Array;
  /** The entries of L without the stored zeros. */
  readonly nonzeros: number;
}

/** By how much the work on A + Aᵀ may overstate that on A, if no entry has a mirror image. */
const MAX_OVERESTIMATE = 100;

/** Analyses the pattern of A + Aᵀ, given that of a square A. */
export function analyse(pattern: Pattern, { follows, limits }: AnalysisOptions = {}): Symbolic {
  return withScratch(() => {
    const full = { edges: adjacency(pattern), weights: reserve(Int32Array, pattern.rows).fill(1) };
    const pivots = follows && withFollowers(follows);
    const tied = pivots ? compress(full, pivots) : full;
    const alike = indistinguishable(tied.edges);
    const graph = compress(tied, alike);

    const allowance = limits?.isLastResort ? MAX_OVERESTIMATE ** oneWayShare(pattern, full.edges) : 1;
    const { flops = Number.POSITIVE_INFINITY, entries = Number.POSITIVE_INFINITY } = limits ?? {};
    const tree = fillOrdering(graph, allowance * flops);
    if (tree.flops > allowance * flops || tree.entries > entries) throw tooMuchWork(tree.flops);
    const columns = supernodes(tree, graph.weights);
    const vertices = gather(tree.order, columns.members);
    const fronts = frontsOf(tree, columns, graph.weights);
    const tiedOrder = expand(vertices, alike);
    const order = pivots ? expand(tiedOrder, pivots) : tiedOrder;
    const { firstColumn, parent } = fronts;
    const { rowPtr, rows } = listRows(graph, vertices, fronts);
    return { order, firstColumn, parent, rowPtr, rows, nonzeros: tree.entries, ...costsOf(fronts) };
  });
}

/** The share of the entries off the diagonal that have no mirror image. `edges` are those of A + Aᵀ. */
function oneWayShare({ rows, rowPtr, colIdx }: Pattern, edges: Pattern): number {
  let entries = 0;
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (colIdx[k] !== i) entries++;
  return (edges.colIdx.length - entries) / Math.max(entries, 1);
}

const tooMuchWork = (flops: number): VcycleError =>
  new VcycleError(
    'too-large',
    `The factors would take some ${short(flops)} operations, too many for a fallback. Call factorize, or name the preconditioner 'direct', to lift that limit.`,
  );

/** Groups each row with its followers, itself first. */
function withFollowers(follows: Int32Array): Grouping {
  const groupOf = reserve(Int32Array, follows.length);
  let count = 0;
  for (let i = 0; i < follows.length; i++) if (follows[i] < 0) groupOf[i] = count++;
  for (let i = 0; i < follows.length; i++) if (follows[i] >= 0) groupOf[i] = groupOf[follows[i]];
  const groups = grouping(groupOf, count);
  const { start, members } = groups;
  for (let group = 0; group < count; group++) {
    const first = start[group];
    const leader = follows[members[first]];
    if (leader < 0) continue;
    members[members.indexOf(leader, first)] = members[first];
    members[first] = leader;
  }
  return groups;
}

interface Fronts extends Pick<AssemblyTree, 'firstColumn' | 'parent'> {
  /** How many rows each has below its own columns. */
  readonly rowCounts: Int32Array;
}

function frontsOf(tree: EliminationTree, { groupOf, start, members }: Grouping, weights: Int32Array): Fronts {
  const count = start.length - 1;
  const firstColumn = zeros(Int32Array, count + 1);
  const [parent, rowCounts] = [reserve(Int32Array, count), reserve(Int32Array, count)];
  for (let j = 0; j < groupOf.length; j++) firstColumn[groupOf[j] + 1] += weights[tree.order[j]];
  for (let s = 0; s < count; s++) {
    const root = members[start[s + 1] - 1];
    parent[s] = tree.parent[root] < 0 ? -1 : groupOf[tree.parent[root]];
    rowCounts[s] = tree.below[root];
  }
  return { firstColumn: accumulate(firstColumn), parent, rowCounts };
}

/** `vertices` are in the order of their elimination. */
function listRows(
  { edges, weights }: CompressedGraph,
  vertices: Int32Array,
  { firstColumn, parent, rowCounts }: Fronts,
): Pick<AssemblyTree, 'rowPtr' | 'rows'> {
  const [n, count] = [edges.rows, parent.length];
  const [firstUnknown, supernodeOf] = [zeros(Int32Array, n + 1), reserve(Int32Array, n)];
  for (let k = 0, s = 0; k < n; k++) {
    if (firstUnknown[k] === firstColumn[s + 1]) s++;
    supernodeOf[vertices[k]] = s;
    firstUnknown[k + 1] = firstUnknown[k] + weights[vertices[k]];
  }
  // Summed apart from the offsets, which hopeless fill would overflow before the arena could refuse it.
  const total = rowCounts.reduce((sum, rowCount) => sum + rowCount, 0);
  const [rowPtr, rows] = [zeros(Int32Array, count + 1), reserve(Int32Array, total)];
  rowPtr.set(rowCounts, 1);
  accumulate(rowPtr);
  const [latest, next] = [reserve(Int32Array, count).fill(-1), copyOf(rowPtr)];
  const range = rangeOf(n, edges.colIdx.length + rows.length);
  inOrder('listSupernodeRows', range, edges, vertices, firstUnknown, supernodeOf, parent, latest, next, rows);
  return { rowPtr, rows };
}

function costsOf({ firstColumn, parent, rowCounts }: Fronts): Costs {
  const fromChildren = new Float64Array(parent.length);
  let [entries, flops, largestFront, waiting, peak] = [0, 0, 0, 0, 0];
  for (let s = 0; s < parent.length; s++) {
    const width = firstColumn[s + 1] - firstColumn[s];
    const below = rowCounts[s];
    const update = trapezoidEntries(below, 0);
    entries += trapezoidEntries(width, below);
    flops += trapezoidFlops(width, below);
    largestFront = Math.max(largestFront, width + below);
    peak = Math.max(peak, entries + waiting + update);
    waiting += update - fromChildren[s];
    if (parent[s] >= 0) fromChildren[parent[s]] += update;
  }
  return { entries, flops, largestFront, peakBytes: Float64Array.BYTES_PER_ELEMENT * peak };
}
