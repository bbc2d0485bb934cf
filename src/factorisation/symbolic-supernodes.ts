// Columns that are factorised as one dense block, at the price of some stored zeros (Ashcraft and Grimes 1989).
import { type Grouping, grouping } from '../graph/compression.js';
import { type EliminationTree, trapezoidEntries } from '../graph/elimination-tree.js';
import { reserve, withScratch, zeros } from '../wasm/scope.js';

/** A supernode may store this many zeros, which cost about what another front would, and this share of its entries. */
const FREE_ZEROS = 48;
const ZERO_SHARE = 0.04;

/** Groups the columns of a tree into supernodes, which are in postorder. The last member of each is its root. */
export function supernodes({ order, parent, below }: EliminationTree, weights: Int32Array): Grouping {
  return withScratch(() => {
    const n = order.length;
    // Each column points to a later one of its supernode, or to itself if it is the root, where the sums are kept.
    const joined = reserve(Int32Array, n);
    const width = reserve(Int32Array, n);
    const padding = zeros(Float64Array, n);

    for (let j = 0; j < n; j++) {
      joined[j] = j;
      width[j] = weights[order[j]];
    }
    // First the chains whose columns have the same rows. A column that has gained a child no longer passes the test.
    for (let j = 0; j < n; j++) {
      const above = parent[j];
      if (above < 0 || below[j] !== width[above] + below[above]) continue;
      joined[j] = above;
      width[above] += width[j];
    }
    for (let j = n - 1; j >= 0; j--) joined[j] = joined[joined[j]];

    for (let j = 0; j < n; j++) {
      if (joined[j] !== j || parent[j] < 0) continue;
      const root = joined[parent[j]];
      const added = width[j] * (width[root] + below[root] - below[j]);
      const total = padding[j] + padding[root] + added;
      const entries = trapezoidEntries(width[j] + width[root], below[root]);
      if (total > FREE_ZEROS + ZERO_SHARE * entries) continue;
      joined[j] = root;
      width[root] += width[j];
      padding[root] = total;
    }

    const supernodeOf = reserve(Int32Array, n);
    let count = 0;
    for (let j = 0; j < n; j++) if (joined[j] === j) supernodeOf[j] = count++;
    for (let j = n - 1; j >= 0; j--) supernodeOf[j] = supernodeOf[joined[j]];
    return grouping(supernodeOf, count);
  });
}
