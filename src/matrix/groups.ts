import { accumulate } from './csr.js';

export interface Groups {
  /** Group g is `members[start[g]]` up to `members[start[g + 1]]`, in ascending order. */
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** The indices of `labels`, sorted by label. Negative labels are left out. */
export function groupBy(
  labels: Int32Array,
  count = labels.reduce((most, label) => Math.max(most, label + 1), 0),
): Groups {
  const start = new Int32Array(count + 1);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) start[labels[i] + 1]++;
  const next = accumulate(start).slice();
  const members = new Int32Array(start[count]);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) members[next[labels[i]]++] = i;
  return { start, members };
}
