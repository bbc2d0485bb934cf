// The state of a multifrontal elimination, and the records through which kernels/factor sees it.
import { type Csr, transpose } from '../matrix/csr.js';
import { placesIn } from '../matrix/permute.js';
import { record } from '../wasm/record.js';
import { reserve, zeros } from '../wasm/scope.js';
import type { FactorPlan } from './plan.js';
import type { AssemblyTree } from './symbolic.js';
import { type Room, triangleEntries } from './tasks.js';

/** The matrix by columns or by rows, as L or U is summed from it. */
interface Lines {
  readonly matrix: Csr;
  readonly lineAt: Int32Array;
  readonly placeOfIndex: Int32Array;
  readonly lineScale: Float64Array;
  readonly indexScale: Float64Array;
}

/** All that concerns L, or U. Its arrays are replaced by longer ones if delays outgrow them. */
export interface Side {
  readonly lines: Lines;
  indices: Int32Array;
  values: Float64Array;
  stack: Float64Array;
}

export interface Elimination {
  readonly tree: AssemblyTree;
  readonly children: { readonly firstChild: Int32Array; readonly nextSibling: Int32Array };
  /** What has become of each front. */
  readonly fronts: Record<'size' | 'pivotCount' | 'firstIndex' | 'firstValue' | 'firstUpdate', Int32Array>;
  /** D⁻¹, by the planned places of the pivots' rows. */
  readonly pivots: Record<'inverseDiagonal' | 'inverseSubdiagonal', Float64Array>;
  /** L's, and U's unless the matrix is symmetric. */
  readonly sides: Side[];
}

/** As in kernels/lib/factor: the rows of a tile, and the most columns of a panel. */
const TILE = 4;
const PANEL_COLUMNS = 33;

export function beginElimination(A: Csr, plan: FactorPlan, room: Room): Elimination {
  const tree = plan.symbolic;
  const forFronts = (): Int32Array => zeros(Int32Array, tree.parent.length);
  const children = { firstChild: forFronts().fill(-1), nextSibling: forFronts() };
  for (let s = 0; s < tree.parent.length; s++) {
    if (tree.parent[s] < 0) continue;
    children.nextSibling[s] = children.firstChild[tree.parent[s]];
    children.firstChild[tree.parent[s]] = s;
  }
  const [size, pivotCount, firstIndex, firstValue, firstUpdate] = Array.from({ length: 5 }, forFronts);
  return {
    tree,
    children,
    fronts: { size, pivotCount, firstIndex, firstValue, firstUpdate },
    pivots: {
      inverseDiagonal: reserve(Float64Array, A.rows),
      inverseSubdiagonal: reserve(Float64Array, A.rows),
    },
    sides: linesOf(A, plan).map((lines) => ({
      lines,
      indices: reserve(Int32Array, room.indices),
      values: reserve(Float64Array, room.values),
      stack: reserve(Float64Array, room.stack),
    })),
  };
}

/** A's columns in their planned order. */
export const plannedColumns = ({ symbolic: { order }, columnOf }: FactorPlan): Int32Array =>
  columnOf ? order.map((i) => columnOf[i]) : order;

function linesOf(A: Csr, plan: FactorPlan): Lines[] {
  const { rowScale, columnScale } = plan;
  const [rows, columns] = [plan.symbolic.order, plannedColumns(plan)];
  const byRows = {
    matrix: A,
    lineAt: rows,
    placeOfIndex: placesIn(columns),
    lineScale: rowScale,
    indexScale: columnScale,
  };
  if (plan.symmetric) return [byRows];
  const matrix = transpose(A);
  return [
    { matrix, lineAt: columns, placeOfIndex: placesIn(rows), lineScale: columnScale, indexScale: rowScale },
    byRows,
  ];
}

function sideRecord({ lines, indices, values, stack }: Side): Int32Array {
  const { matrix, lineAt, placeOfIndex, lineScale, indexScale } = lines;
  const entries = { linePtr: matrix.rowPtr, lineIndices: matrix.colIdx, lineValues: matrix.values };
  return record({ ...entries, lineAt, placeOfIndex, lineScale, indexScale, indices, values, stack });
}

export function eliminationRecord({ tree, children, fronts, pivots, sides }: Elimination): Int32Array {
  const { firstColumn, rowPtr, rows } = tree;
  const [lower, upper = lower] = sides.map(sideRecord);
  return record({ firstColumn, rowPtr, rows, ...children, ...fronts, pivots: record(pivots), lower, upper });
}

/** One thread's room for fronts of up to `capacity` rows, in a matrix of n. `arrays` keeps that room from being freed. */
export interface FrontSpace {
  readonly capacity: number;
  readonly record: Int32Array;
  readonly arrays: unknown;
}

export function frontSpace(n: number, capacity: number, triangles: number): FrontSpace {
  const entries = Array.from({ length: triangles }, () => reserve(Float64Array, triangleEntries(capacity)));
  const halves = [0, triangles - 1].map((triangle) => ({
    entries: entries[triangle],
    panel: zeros(Float64Array, (capacity + TILE) * PANEL_COLUMNS),
    line: zeros(Float64Array, TILE + capacity).subarray(TILE),
    indices: 0,
  }));
  const [lower, upper] = halves.map(record);
  const places = { placeOf: reserve(Int32Array, n), childPlaces: reserve(Int32Array, capacity) };
  const progress = { panelWidth: 0, size: 0, candidates: 0, pivots: 0, applied: 0, cursor: 0, failures: 0 };
  return { capacity, record: record({ lower, upper, ...places, capacity, ...progress }), arrays: [halves, places] };
}

export const frontSpaceBytes = (n: number, capacity: number, triangles: number): number =>
  8 * (triangles * triangleEntries(capacity) + 2 * (capacity + TILE) * (PANEL_COLUMNS + 1)) + 4 * (n + capacity);

/** The places in a task's record. */
export const TaskField = {
  next: 0,
  last: 1,
  indexTop: 2,
  indexEnd: 3,
  valueTop: 4,
  valueEnd: 5,
  stackStart: 6,
  stackTop: 7,
  stackEnd: 8,
  neededSize: 9,
  neededValueEnd: 10,
  neededStackEnd: 11,
} as const;

/** For the fronts from `first` up to `last`, with the room from `start` up to `end`. */
export function taskRecord(first: number, last: number, start: Room, end: Room): Int32Array {
  const task = zeros(Int32Array, Object.keys(TaskField).length);
  task.set([first, last, start.indices, end.indices, start.values, end.values, start.stack, start.stack, end.stack]);
  return task;
}
