import { type Pattern, sortRange } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { IntList } from '../matrix/int-list.js';

/** A subdomain holds the rows that it owns, layers of overlap that it also computes, and copies that it only reads. */
export const OWNER = 0;
export const OVERLAP = 1;
export const COPY = 2;

export interface Partition {
  /** Each block row's subdomain. */
  readonly owner: Int32Array;
  /** The number of layers of overlap. */
  readonly overlap: number;
}

/** All subdomains' rows, one subdomain after another, each in ascending order. */
export interface IndexSets {
  readonly start: Int32Array;
  /** For each local row, its row in the whole and its role. */
  readonly origin: Int32Array;
  readonly role: Int32Array;
}

/** Grows each subdomain through an undirected graph, by its overlap and, if wanted, one layer of copies. */
export function indexSets(
  { rows, rowPtr, colIdx }: Pattern,
  { owner, overlap }: Partition,
  withCopies: boolean,
): IndexSets {
  const owned = groupBy(owner);
  const start = new Int32Array(owned.start.length);
  const [origin, role] = [new IntList(rows), new IntList(rows)];
  const seenBy = new Int32Array(rows).fill(-1);
  const roleOf = new Uint8Array(rows);
  for (let part = 0; part + 1 < start.length; part++) {
    const take = (i: number, as: number): void => {
      if (seenBy[i] === part) return;
      seenBy[i] = part;
      roleOf[i] = as;
      origin.push(i);
    };
    for (let m = owned.start[part]; m < owned.start[part + 1]; m++) take(owned.members[m], OWNER);
    for (let layer = 1, next = start[part]; layer <= overlap + Number(withCopies) && next < origin.length; layer++) {
      for (const end = origin.length; next < end; next++) {
        const i = origin.data[next];
        for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) take(colIdx[k], layer <= overlap ? OVERLAP : COPY);
      }
    }
    start[part + 1] = origin.length;
    sortRange(origin.data, start[part], origin.length);
    for (let local = start[part]; local < origin.length; local++) role.push(roleOf[origin.data[local]]);
  }
  return { start, origin: origin.view(), role: role.view() };
}
