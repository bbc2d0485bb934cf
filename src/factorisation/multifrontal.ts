// The multifrontal method (Duff and Reid 1983; Liu, SIAM Review 34, 1992). Each supernode sums a dense front from the
// matrix and its children's update matrices, eliminates what it safely can, and passes the rest on to its parent.
import { VcycleError } from '../errors.js';
import type { Csr } from '../matrix/csr.js';
import { inParallel, once } from '../wasm/call.js';
import { record } from '../wasm/record.js';
import { currentHolding, lengthen, pin, shorten, threadCount, withScratch } from '../wasm/scope.js';
import {
  beginElimination,
  type Elimination,
  eliminationRecord,
  frontSpace,
  frontSpaceBytes,
  TaskField,
  taskRecord,
} from './elimination.js';
import type { Factors } from './factors.js';
import { factoriseMatchedPart } from './matched-part.js';
import { inPivotOrder } from './pivot-order.js';
import type { FactorPlan } from './plan.js';
import { divideTree, type Room, type Task } from './tasks.js';

/** A front with more strips of four columns than this has its updates shared among the threads, so many at a time. */
const MOST_STRIPS_ALONE = 64;
const STRIPS_A_CHUNK = 4;
/** An engine switches to optimised code only between calls. */
const FRONTS_A_CALL = 256;
/** Where delays are to be expected, each task gets this many times its room. Pages that stay unused cost nothing. */
const ROOM_FOR_DELAYS = 1.25;
/** An array that delays have outgrown is lengthened to this many times what it needs. */
const GROWTH = 1.25;
/** Orders, scales and pivots, as planned and as taken. */
const BYTES_PER_ROW = 96;

interface Layout {
  /** Each task starts where the one before it ends. The top of the tree comes last, so that its room can grow. */
  readonly tasks: { readonly task: Task; readonly start: Room; readonly end: Room }[];
  /** The `size` of this is the top's, and `subtreeSize` that of the other tasks. */
  readonly room: Room;
  readonly subtreeSize: number;
}

function layOut({ symbolic, symmetric, follows }: FactorPlan): Layout {
  const { subtrees, top } = divideTree(symbolic, threadCount());
  const slack = symmetric && !follows ? 1 : ROOM_FOR_DELAYS;
  let room: Room = { indices: 0, values: 0, stack: 0, size: 0 };
  const tasks = [...subtrees, top].map((task) => {
    const start = room;
    const after = (part: 'indices' | 'values' | 'stack'): number => start[part] + Math.ceil(slack * task[part]);
    const size = Math.ceil(Math.sqrt(slack) * task.size);
    room = { indices: after('indices'), values: after('values'), stack: after('stack'), size };
    return { task, start, end: room };
  });
  return { tasks, room, subtreeSize: Math.max(0, ...tasks.slice(0, -1).map(({ end }) => end.size)) };
}

/** The bytes of the arena that `factorise` takes beside A and the plan, on the present scope's threads, if few pivots are delayed. */
export function bytesNeeded(plan: FactorPlan): number {
  const { room, subtreeSize } = layOut(plan);
  const [n, triangles] = [plan.rowScale.length, plan.symmetric ? 1 : 2];
  const forSubtrees = subtreeSize > 0 ? threadCount() * frontSpaceBytes(n, subtreeSize, triangles) : 0;
  const forFronts = Math.max(forSubtrees, frontSpaceBytes(n, room.size, triangles));
  return triangles * (4 * room.indices + 8 * (room.values + room.stack)) + forFronts + BYTES_PER_ROW * n;
}

/**
 * Factorises the matrix that `plan` was made for, into new arrays of the present scope, so earlier factors stay whole.
 * It throws 'too-large' if the arena has no room, and 'unsuitable-matrix' if the numbers overflow.
 */
export function factorise(A: Csr, plan: FactorPlan): Factors {
  return factoriseMatchedPart(A, plan, (part) => eliminate(part, plan)) ?? eliminate(A, plan);
}

function eliminate(A: Csr, plan: FactorPlan): Factors {
  return withScratch(() => {
    pin([A, plan]);
    const layout = layOut(plan);
    const elimination = beginElimination(A, plan, layout.room);
    pin(elimination);
    const tasks = layout.tasks.map(({ task, start, end }) => taskRecord(task.first, task.last, start, end));
    const top = tasks.pop() as Int32Array;
    if (tasks.length > 0) eliminateSubtrees(elimination, tasks, A.rows, layout.subtreeSize);
    eliminateTop(elimination, top, A.rows, layout.room.size);
    for (const side of elimination.sides) {
      currentHolding()?.letGo(side.stack);
      side.indices = shorten(side.indices, top[TaskField.indexTop]);
      side.values = shorten(side.values, top[TaskField.valueTop]);
    }
    const factors = inPivotOrder(elimination, plan);
    if (factors) return factors;
    throw new VcycleError('unsuitable-matrix', 'The factors of the matrix overflow. Scale its rows and columns.');
  });
}

function eliminateSubtrees(elimination: Elimination, tasks: Int32Array[], n: number, capacity: number): void {
  withScratch(() => {
    const fronts = Array.from(
      { length: threadCount() },
      () => frontSpace(n, capacity, elimination.sides.length).record,
    );
    const range = { count: tasks.length, chunk: 1 };
    inParallel('eliminateSubtrees', range, eliminationRecord(elimination), record(tasks), record(fronts));
  });
}

/** Does every front that is not yet done, which takes in those for which a subtree's task had no room. */
function eliminateTop(elimination: Elimination, task: Int32Array, n: number, capacity: number): void {
  const { sides } = elimination;
  let tree = eliminationRecord(elimination);
  let front = frontSpace(n, capacity, sides.length);
  while (task[TaskField.next] < task[TaskField.last]) {
    const last = Math.min(task[TaskField.next] + FRONTS_A_CALL, task[TaskField.last]);
    const strips = once('eliminateFronts', tree, task, front.record, last, MOST_STRIPS_ALONE);
    if (strips > 0) inParallel('updateFront', { count: strips, chunk: STRIPS_A_CHUNK }, front.record);
    if (strips >= 0) continue;
    if (task[TaskField.neededSize] > front.capacity) {
      currentHolding()?.letGo(front.arrays);
      front = frontSpace(n, Math.ceil(Math.sqrt(GROWTH) * task[TaskField.neededSize]), sides.length);
    } else {
      makeRoom(elimination, task);
      tree = eliminationRecord(elimination);
    }
  }
  currentHolding()?.letGo(front.arrays);
}

function makeRoom({ sides }: Elimination, task: Int32Array): void {
  const atLeast = <Values extends Int32Array | Float64Array>(array: Values, length: number): Values =>
    length > array.length ? lengthen(array, Math.ceil(GROWTH * length)) : array;
  for (const side of sides) {
    side.indices = atLeast(side.indices, task[TaskField.indexTop] + task[TaskField.neededSize]);
    side.values = atLeast(side.values, task[TaskField.neededValueEnd]);
    side.stack = atLeast(side.stack, task[TaskField.neededStackEnd]);
  }
  task[TaskField.indexEnd] = sides[0].indices.length;
  task[TaskField.valueEnd] = sides[0].values.length;
  task[TaskField.stackEnd] = sides[0].stack.length;
}
