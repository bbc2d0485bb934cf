import { createSolver, type SparseMatrix, VcycleError, writeMatrixMarket } from '../node.js';
import { defineCommand, type FlagValues, usageError } from './command.js';
import { EXIT } from './exit.js';
import { loadOptions, type RawOptions, SOLVER_FLAGS, withCoordinates } from './options.js';
import { checkOutput, writeOutput } from './output-file.js';
import { withProgress } from './progress.js';
import { reportJson, resultText, systemText } from './report.js';
import { GALLERY_NAMES, loadSystem, SYSTEM_FLAGS } from './system.js';

const FLAGS = {
  ...SYSTEM_FLAGS,
  ...SOLVER_FLAGS,
  'prefer-webgpu': { help: 'use any WebGPU adapter; with none, say why and use the CPU' },
  out: { value: 'FILE', help: 'write x as a Matrix Market file, gzipped if FILE ends in .gz' },
  json: { help: 'print the report as JSON' },
} as const;

export const solveCommand = defineCommand({
  name: 'solve',
  summary: 'solve A x = b from Matrix Market files or the gallery',
  usage: `Usage: vcycle solve A.mtx [b.mtx] [options]
       vcycle solve --gallery NAME [--size N] [options]

Solves A x = b. Files are Matrix Market, gzipped or not, and - is standard input.
b may be a bare column of numbers. With no b, b = A x with x_i = 1 + sin(i)/2.`,
  flags: FLAGS,
  notes: `Gallery: ${GALLERY_NAMES}

Examples:
  vcycle solve A.mtx.gz b.mtx --rtol 1e-10 --out x.mtx
  vcycle solve --gallery poisson3d --size 64 --backend webgpu
  vcycle solve A.mtx --preconditioner '{"type":"amg","smoother":"chebyshev"}'

Exit codes: 0 converged, 1 not converged, 2 bad input, 3 device fault.`,
  run: solve,
});

async function solve(files: string[], flags: FlagValues<typeof FLAGS>): Promise<number> {
  const { out, json, config, 'prefer-webgpu': preferWebGpu } = flags;
  if (preferWebGpu && flags.backend)
    throw usageError('--prefer-webgpu and --backend both choose the back end. Give only one.');
  if (out) checkOutput(out, config ? [...files, config] : files);
  const given = await loadOptions(flags);
  const system = await loadSystem(files, flags);
  const options = withCoordinates(given, system.coordinates);
  if (!json) console.log(systemText(system));

  const solver = await (preferWebGpu ? createPreferringWebGpu : createSolver)(system.A, options);
  try {
    if (!json) console.log(`\n${solver.describe()}\n`);
    const result = await withProgress((onProgress) => solver.solve(system.b, { onProgress }));
    console.log(json ? reportJson(system, solver.describe(), result) : resultText(result));
    if (out) writeOutput(out, writeMatrixMarket(result.x));
    if (out && !json) console.log(`Wrote ${result.converged ? 'x' : 'the last iterate'} to ${out}.`);
    return result.converged ? EXIT.success : EXIT.notConverged;
  } finally {
    solver.destroy();
  }
}

async function createPreferringWebGpu(A: SparseMatrix, options: RawOptions): ReturnType<typeof createSolver> {
  try {
    return await createSolver(A, { ...options, backend: 'webgpu' });
  } catch (error) {
    if (!(error instanceof VcycleError) || error.code !== 'no-webgpu') throw error;
    console.error(`vcycle: using the CPU, since WebGPU cannot run here. ${error.message}`);
    return createSolver(A, { ...options, backend: 'cpu' });
  }
}
