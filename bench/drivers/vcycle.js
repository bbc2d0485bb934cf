// Our own driver, for Node or Deno: vcycle.js <back end> <system file> <solution file>
import { writeFileSync } from 'node:fs';
import process from 'node:process';
import { createSolver } from 'vcycle';
import { readSystem } from '../system-file.js';

const [backend, systemPath, solutionPath] = process.argv.slice(2);
const { A, b, coordinates, rtol } = readSystem(systemPath);

try {
  const preconditioner = coordinates ? { type: 'amg', coordinates } : 'auto';
  const solver = await createSolver(A, { backend, preconditioner });
  const { x, converged, status, iterations, stats } = await solver.solve(b, { rtol });
  // The first solve also pays for what the JIT and the driver compile lazily.
  const repeatMs = converged ? (await solver.solve(b, { rtol })).stats.solveMs : undefined;
  const { adapter } = solver.describe();
  solver.destroy();

  // A solve that moved to the CPU must not pass for one on WebGPU.
  const moved = stats.backend === backend ? undefined : `fell back to ${stats.backend}`;
  writeFileSync(solutionPath, x);
  console.log(JSON.stringify({ ...stats, iterations, repeatMs, adapter, failure: converged ? moved : status }));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
