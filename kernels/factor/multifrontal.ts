// The traversal of the assembly tree. src/factorisation/multifrontal.ts makes the records that these kernels take.
import { In, Out } from '../lib/arrays';
import { closeFront, Elimination, openFront, Task } from '../lib/factor/assembly';
import { Front } from '../lib/factor/front';
import { factorisePanel } from '../lib/factor/pivoting';
import { stripsOf, updateStrips } from '../lib/factor/update';

const NO_ROOM = -1;

/**
 * Works through the task's fronts before `last`, and can be resumed wherever it stops. It returns 0 at the end, NO_ROOM,
 * or the number of strips of an update that it leaves to the caller, as they are more than `mostStrips`.
 */
function traverse(tree: Elimination, task: Task, front: Front, last: i32, mostStrips: i32): i32 {
  for (; task.next < last; task.next++) {
    if (tree.size[task.next] > 0) continue;
    if (front.size === 0 && !openFront(tree, task, front)) return NO_ROOM;
    while (factorisePanel(front, tree.pivots)) {
      const strips = stripsOf(front);
      if (strips > mostStrips) return strips;
      updateStrips(front, 0, strips);
    }
    if (!closeFront(tree, task, front)) return NO_ROOM;
  }
  return 0;
}

/** Each task is a run of whole subtrees, and each thread has a front. A task that runs out of room is left unfinished. */
export function eliminateSubtrees(
  first: i32,
  last: i32,
  thread: i32,
  elimination: In<i32>,
  tasks: In<i32>,
  fronts: In<i32>,
): void {
  const front = changetype<Front>(fronts[thread]);
  for (let t = first; t < last; t++) {
    const task = changetype<Task>(tasks[t]);
    front.size = 0;
    traverse(changetype<Elimination>(elimination), task, front, task.last, i32.MAX_VALUE);
  }
}

export function eliminateFronts(
  elimination: In<i32>,
  task: Out<i32>,
  front: Out<i32>,
  last: i32,
  mostStrips: i32,
): i32 {
  const tree = changetype<Elimination>(elimination);
  return traverse(tree, changetype<Task>(task), changetype<Front>(front), last, mostStrips);
}

export function updateFront(first: i32, last: i32, _thread: i32, front: In<i32>): void {
  updateStrips(changetype<Front>(front), first, last);
}

/** Lists the planned places of the fronts' pivots in the order in which they were taken, and the inverse of that. */
export function listPivots(
  first: i32,
  last: i32,
  _thread: i32,
  firstPivot: In<i32>,
  firstIndex: In<i32>,
  indices: In<i32>,
  sequence: Out<i32>,
  placeOf: Out<i32>,
): void {
  for (let s = first; s < last; s++) {
    for (let k = firstPivot[s], at = firstIndex[s]; k < firstPivot[s + 1]; k++, at++) {
      sequence[k] = indices[at];
      placeOf[indices[at]] = k;
    }
  }
}

export function renumberFronts(
  first: i32,
  last: i32,
  _thread: i32,
  size: In<i32>,
  firstIndex: In<i32>,
  placeOf: In<i32>,
  indices: Out<i32>,
): void {
  for (let s = first; s < last; s++)
    for (let at = firstIndex[s], end = at + size[s]; at < end; at++) indices[at] = placeOf[indices[at]];
}
