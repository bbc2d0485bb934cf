// Shares the fronts out among tasks, and gives each its part of the factors' arrays and of the stack.
import type { AssemblyTree } from './symbolic.js';

/** Room in the arrays of one triangle, and the rows of the largest front. */
export interface Room {
  indices: number;
  values: number;
  stack: number;
  size: number;
}

/** The fronts from `first` up to `last` that no earlier task has done, and the room that they need if none delays. */
export interface Task extends Room {
  readonly first: number;
  readonly last: number;
}

export interface Tasks {
  /** Runs of whole subtrees, which are independent. */
  readonly subtrees: Task[];
  /** The rest of the tree, whose large fronts the threads share. */
  readonly top: Task;
}

/** A run has at most this share of the work. More runs balance better, but each has a stack of its own. */
const SHARE_OF_WORK = 1 / 32;
/** A thread should hold a task for no more than a fraction of a second, and no less than it takes to wake. */
const MOST_WORK = 2e9;
const LEAST_WORK = 1e6;
/** The passes over an entry of a front, to clear, sum and store it, take as long as this many operations. */
const WORK_PER_ENTRY = 20;

export const triangleEntries = (size: number): number => (size * (size + 1)) / 2;

const widthOf = ({ firstColumn }: AssemblyTree, s: number): number => firstColumn[s + 1] - firstColumn[s];
const belowOf = ({ rowPtr }: AssemblyTree, s: number): number => rowPtr[s + 1] - rowPtr[s];

/** A front's arithmetic is the same in whichever task it falls, so one thread can do without the runs' stacks. */
export function divideTree(tree: AssemblyTree, threads: number): Tasks {
  const count = tree.parent.length;
  const isDone = new Uint8Array(count);
  const fromChildren = new Float64Array(count);
  const subtrees = (threads > 1 ? runsOf(tree) : []).map(([first, last]) => {
    const task = measure(tree, first, last, isDone, fromChildren);
    isDone.fill(1, first, last);
    return task;
  });
  return { subtrees, top: measure(tree, 0, count, isDone, fromChildren) };
}

/** The largest subtrees that are small enough, with neighbours joined for as long as that holds. */
function runsOf(tree: AssemblyTree): [first: number, last: number][] {
  const { parent } = tree;
  const [work, fronts] = [new Float64Array(parent.length), new Int32Array(parent.length)];
  let total = 0;
  for (let s = 0; s < parent.length; s++) {
    const [width, below] = [widthOf(tree, s), belowOf(tree, s)];
    const own = ((width + below) ** 3 - below ** 3) / 3 + WORK_PER_ENTRY * triangleEntries(width + below);
    total += own;
    work[s] += own;
    fronts[s]++;
    if (parent[s] < 0) continue;
    work[parent[s]] += work[s];
    fronts[parent[s]] += fronts[s];
  }
  const most = Math.min(Math.max(SHARE_OF_WORK * total, 2 * LEAST_WORK), MOST_WORK);
  const runs: { first: number; last: number; work: number }[] = [];
  for (let s = 0; s < parent.length; s++) {
    if (work[s] > most || (parent[s] >= 0 && work[parent[s]] <= most)) continue;
    const [first, run] = [s + 1 - fronts[s], runs.at(-1)];
    if (run?.last === first && run.work + work[s] <= most)
      Object.assign(run, { last: s + 1, work: run.work + work[s] });
    else runs.push({ first, last: s + 1, work: work[s] });
  }
  const worthwhile = runs.filter((run) => run.work >= LEAST_WORK).sort((a, b) => b.work - a.work);
  return worthwhile.map(({ first, last }) => [first, last]);
}

function measure(
  tree: AssemblyTree,
  first: number,
  last: number,
  isDone: Uint8Array,
  fromChildren: Float64Array,
): Task {
  const task = { first, last, indices: 0, values: 0, stack: 0, size: 0 };
  for (let s = first, stacked = 0; s < last; s++) {
    if (isDone[s]) continue;
    const size = widthOf(tree, s) + belowOf(tree, s);
    const update = triangleEntries(belowOf(tree, s));
    const parent = tree.parent[s];
    stacked += update - fromChildren[s];
    if (parent >= 0 && parent < last) fromChildren[parent] += update;
    task.indices += size;
    task.values += triangleEntries(size) - update;
    task.stack = Math.max(task.stack, stacked);
    task.size = Math.max(task.size, size);
  }
  return task;
}
