import { type Solver, type SparseMatrix, VcycleError } from '../node.js';
import { Attempt, timeoutFlag } from './attempt.js';
import { defineCommand, type FlagValues, usageError } from './command.js';
import { EXIT } from './exit.js';
import { printJson } from './format.js';
import { addModes, MODE_FLAGS } from './modes.js';
import { addNullspace, CHOICES, loadOptions, type RawOptions, SOLVER_FLAGS } from './options.js';
import { checkOutput, writeOutput } from './output-file.js';
import { resultsJson, resultsText, systemJson, systemText } from './report.js';
import { loadSystem, loadVectors, SYSTEM_FLAGS, type System } from './system.js';

const FLAGS = {
  ...SYSTEM_FLAGS,
  ...SOLVER_FLAGS,
  ...MODE_FLAGS,
  'prefer-webgpu': { help: 'use any WebGPU adapter; with none, say so and use the CPU' },
  x0: { value: 'FILE', help: 'the first guess (default: zeros)' },
  timeout: { value: 'SECONDS', help: 'give up after this long' },
  out: { value: 'FILE', help: 'write x: .npy, .csv or else Matrix Market; .gz gzips' },
  json: { help: 'print the report as JSON' },
} as const;

export const solveCommand = defineCommand({
  name: 'solve',
  summary: 'solve A x = b from files or the gallery',
  usage: `Usage: vcycle solve A.mtx [b.mtx] [options]
       vcycle solve --gallery NAME [--size N] [options]

Solves A x = b, for each column of b. A file is Matrix Market, the SuiteSparse
collection's .tar.gz, .npz, .npy, JSON, or a table as text or CSV, gzipped or
not. - is standard input. With no b, it takes the one in A's archive, or else
b = A x with x_i = 1 + sin(i)/2.`,
  flags: FLAGS,
  notes: `${CHOICES}

Examples:
  vcycle solve A.mtx.gz b.mtx --rtol 1e-10 --out x.mtx
  vcycle solve A.npz b.npy --out x.npy
  vcycle solve --gallery poisson3d --size 64 --backend webgpu
  vcycle solve A.mtx --preconditioner '{"type":"amg","smoother":"chebyshev"}'

Exit codes: 0 converged, 1 not converged, 2 bad input, 3 device fault.`,
  run: solve,
});

async function solve(files: string[], flags: FlagValues<typeof FLAGS>): Promise<number> {
  const { out, json, 'prefer-webgpu': preferWebGpu } = flags;
  if (preferWebGpu && flags.backend)
    throw usageError('--prefer-webgpu and --backend both choose the back end. Give only one.');
  // The first guess is left out: to improve a solution in place is a fair thing to ask.
  const inputs = [...files, flags.config, flags.nullspace, flags.fixed, flags.coordinates, flags['near-nullspace']];
  if (out)
    checkOutput(
      out,
      inputs.filter((input) => input !== undefined),
    );
  const seconds = timeoutFlag(flags.timeout);
  const given = await loadOptions(flags);
  const system = await loadSystem(files, flags);
  const options = await addModes(await addNullspace(given, flags.nullspace, system.A.rows), flags, system);
  const x0 = flags.x0 ? await loadGuesses(flags.x0, system) : undefined;
  if (!json) console.log(systemText(system));

  const attempt = new Attempt(seconds);
  const solver = await (preferWebGpu
    ? setUpPreferringWebGpu(attempt, system.A, options)
    : attempt.setUp(system.A, options));
  try {
    if (!json) console.log(`\n${solver.describe()}\n`);
    const results = await attempt.solve(solver, system.b, x0);
    const converged = results.every((result) => result.converged);
    if (json) printJson({ ...systemJson(system), solver: solver.describe(), ...resultsJson(results) });
    else console.log(resultsText(results));
    const solutions = results.map(({ x }) => x);
    if (out) writeOutput(out, solutions);
    if (out && !json) console.log(`Wrote x to ${out}${converged ? '' : ', though it has not converged'}.`);
    return converged ? EXIT.success : EXIT.notConverged;
  } finally {
    solver.destroy();
  }
}

/** A first guess for each column of b. A single one serves them all. */
async function loadGuesses(file: string, { A, b }: System): Promise<Float64Array[]> {
  const guesses = await loadVectors('x0', file, A);
  if (guesses.length === 1) return b.map(() => guesses[0]);
  if (guesses.length === b.length) return guesses;
  throw usageError(`--x0 has ${guesses.length} columns, but b has ${b.length}. Give one, or one for each.`);
}

async function setUpPreferringWebGpu(attempt: Attempt, A: SparseMatrix, options: RawOptions): Promise<Solver> {
  try {
    return await attempt.setUp(A, { ...options, backend: 'webgpu' });
  } catch (error) {
    if (!(error instanceof VcycleError) || error.code !== 'no-webgpu') throw error;
    console.error(`vcycle: using the CPU, since WebGPU cannot run here. ${error.message}`);
    return attempt.setUp(A, { ...options, backend: 'cpu' });
  }
}
