// Whether the rows of a scalar matrix come in groups, one for each node of a mesh.
import { Matrix, Out } from '../lib/arrays';
import { sampledIndex } from '../lib/indices';

/** A sum this small beside its terms is zero, even in a file with few digits. So are terms this small in their row. */
const CANCELLED = 1e-4;

/**
 * Takes the unknowns for nodes of `size` components, and looks at the rows of `samples` nodes, Dirichlet rows aside.
 * Consecutive nodes begin at the unknown `shift`.
 * The six `counts` are: the rows; their entries; the nodes that each reaches; the nodes that any row of its own node
 * reaches; the rows that sum to zero; the rows with entries in another component than their own.
 * For each component, `coupled` counts the rows of other components with entries in it, and `cancelled` those whose
 * entries there sum to zero. `lastVisit` has a zero for each node, and `sums` room for two numbers a component.
 */
export function surveyNodes(
  A: Matrix,
  size: i32,
  byComponent: bool,
  shift: i32,
  samples: i32,
  penalty: f64,
  lastVisit: Out<i32>,
  sums: Out<f64>,
  counts: Out<i32>,
  coupled: Out<i32>,
  cancelled: Out<i32>,
): void {
  const nodes = A.rows / size;
  const sizes = sums.at(size);
  let visit = 0;
  for (let sample = 1; sample <= samples; sample++) {
    const node = sampledIndex(sample, nodes);
    const firstVisit = visit + 1;
    let neighbours = 0;
    for (let own = 0; own < size; own++) {
      const i = byComponent ? own * nodes + node : (node * size + own + shift) % A.rows;
      if (isDirichletRow(A, i, penalty)) continue;
      visit++;
      sums.clear(0, 2 * size);
      let rowSum = 0.0;
      let rowSize = 0.0;
      for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
        const j = (A.colIdx[k] + A.rows - shift) % A.rows;
        const other = byComponent ? j % nodes : j / size;
        const component = byComponent ? j / nodes : j % size;
        neighbours += i32(lastVisit[other] < firstVisit);
        counts.add(2, i32(lastVisit[other] < visit));
        lastVisit[other] = visit;
        sums.add(component, A.values[k]);
        sizes.add(component, abs(A.values[k]));
        rowSum += A.values[k];
        rowSize += abs(A.values[k]);
      }
      let isCoupled = false;
      for (let component = 0; component < size; component++) {
        if (component === own || sizes[component] <= CANCELLED * rowSize) continue;
        isCoupled = true;
        coupled.add(component, 1);
        cancelled.add(component, i32(abs(sums[component]) <= CANCELLED * sizes[component]));
      }
      counts.add(1, A.rowPtr[i + 1] - A.rowPtr[i]);
      counts.add(4, i32(abs(rowSum) <= CANCELLED * rowSize));
      counts.add(5, i32(isCoupled));
    }
    counts.add(3, neighbours * (visit + 1 - firstVisit));
  }
  counts[0] = visit;
}

function isDirichletRow(A: Matrix, i: i32, penalty: f64): bool {
  let own = 0.0;
  let others = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    if (A.colIdx[k] === i) own = abs(A.values[k]);
    else others += abs(A.values[k]);
  }
  return own >= penalty * others;
}
