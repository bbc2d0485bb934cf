// A rod in Node, held at 0 and 1: node examples/node.js
// backend: 'webgpu' needs the optional package `webgpu`. Leave the option out to run wherever is best.
import { createSolver, SparseMatrix } from 'vcycle';

const cells = 1000;
const [row, col] = [[], []];
for (let i = 0; i + 1 < cells; i++) {
  row.push(i, i, i + 1, i + 1);
  col.push(i, i + 1, i, i + 1);
}
row.push(0, cells - 1);
col.push(0, cells - 1);

/** Each element's stiffness, in the order of the triplets above, and then a penalty on both ends. */
const PENALTY = 1e30;
const valuesFor = (conductivity) => [
  ...Array.from({ length: cells - 1 }, (_, i) => [1, -1, -1, 1].map((sign) => sign * conductivity(i / cells))).flat(),
  PENALTY,
  PENALTY,
];
const b = new Float64Array(cells).fill(PENALTY, cells - 1);

const A = SparseMatrix.fromTriplets({ rows: cells, row, col, values: valuesFor(() => 1) });
const solver = await createSolver(A, { backend: 'webgpu', worker: true });
const even = await solver.solve(b);

await solver.update(valuesFor((place) => (place < 0.5 ? 9 : 1)));
const uneven = await solver.solve(b, { x0: even.x });
solver.destroy();

for (const { status, x } of [even, uneven]) console.log(status, 'with the middle at', x[cells / 2].toFixed(2));
