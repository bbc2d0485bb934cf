// Where the terms of a sparse product lie, so that shaders/refresh/product.wgsl need not search for them.
//
// A list of all terms would be many times the size of the matrices. Instead each row of C is cut into groups of up to 32
// entries, and a group lists runs. A run is an entry of A times consecutive entries of B, with a mask of the group's
// entries that they go to. Counting the mask's lower bits tells an entry of C which term of the run is its own.
import type { Pattern } from '../../matrix/csr.js';
import { groupBy } from '../../matrix/groups.js';
import { IntList } from '../../matrix/int-list.js';

const GROUP_BITS = 5;
const GROUP = 1 << GROUP_BITS;

export interface ProductSchedule {
  /** For each entry of C, 32 times its group plus its bit there. */
  readonly places: Int32Array;
  /** Each group's start in this same array, and then each run's entry of A. */
  readonly groups: Int32Array;
  /** Each run's first entry of B, and its mask. */
  readonly runs: Int32Array;
}

/** Terms that fall outside C's pattern are dropped. Rows need not be sorted, but sorted ones make the fewest runs. */
export function scheduleProduct(
  A: Pattern,
  B: Pattern,
  C: Pattern,
  stayZero?: (row: number) => boolean,
): ProductSchedule {
  const places = new Int32Array(C.colIdx.length);
  const placeOfColumn = new Int32Array(C.cols).fill(-1);
  const found = new Runs(A.colIdx.length);
  let groupCount = 0;
  for (let i = 0; i < C.rows; i++) {
    const [start, end, firstPlace] = [C.rowPtr[i], C.rowPtr[i + 1], groupCount * GROUP];
    for (let t = start; t < end; t++) places[t] = placeOfColumn[C.colIdx[t]] = firstPlace + t - start;
    groupCount += Math.ceil((end - start) / GROUP);
    if (stayZero?.(i)) continue;
    for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) found.add(k, B, A.colIdx[k], placeOfColumn, firstPlace);
  }
  return { places, ...found.inGroups(groupCount) };
}

class Runs {
  private readonly group: IntList;
  private readonly left: IntList;
  private readonly right: IntList;
  private readonly mask: IntList;

  constructor(expected: number) {
    [this.group, this.left, this.right, this.mask] = [0, 1, 2, 3].map(() => new IntList(expected));
  }

  /** The runs of entry k of A times a row of B. A place before `firstPlace` is left over from an earlier row of C. */
  add(k: number, { rowPtr, colIdx }: Pattern, row: number, placeOfColumn: Int32Array, firstPlace: number): void {
    for (let l = rowPtr[row], end = rowPtr[row + 1]; l < end; ) {
      const first = l++;
      let place = placeOfColumn[colIdx[first]];
      if (place < firstPlace) continue;
      const group = place >> GROUP_BITS;
      let mask = 1 << (place % GROUP);
      for (; l < end; l++) {
        const next = placeOfColumn[colIdx[l]];
        if (next <= place || next >> GROUP_BITS !== group) break;
        place = next;
        mask |= 1 << (place % GROUP);
      }
      this.group.push(group);
      this.left.push(k);
      this.right.push(first);
      this.mask.push(mask);
    }
  }

  inGroups(count: number): Pick<ProductSchedule, 'groups' | 'runs'> {
    const { start, members } = groupBy(this.group.view(), count);
    const [groups, runs] = [new Int32Array(count + 1 + members.length), new Int32Array(2 * members.length)];
    for (let group = 0; group <= count; group++) groups[group] = count + 1 + start[group];
    for (let n = 0; n < members.length; n++) {
      groups[count + 1 + n] = this.left.data[members[n]];
      runs[2 * n] = this.right.data[members[n]];
      runs[2 * n + 1] = this.mask.data[members[n]];
    }
    return { groups, runs };
  }
}
