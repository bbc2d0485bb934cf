import { readSolverOptions } from '../api/options.js';
import { propertiesOf } from '../matrix/properties.js';
import type { SolveResult } from '../node.js';
import { findConstraints } from '../preconditioners/schur/constraints.js';
import { loadKernels } from '../wasm/load.js';
import { Attempt, timeoutFlag } from './attempt.js';
import { defineCommand, type FlagValues } from './command.js';
import { comparisonText, type Row } from './comparison.js';
import { EXIT, refusalOf } from './exit.js';
import { printJson } from './format.js';
import { loadModes, MODE_FLAGS, withModes } from './modes.js';
import {
  addNullspace,
  CHOICES,
  isJson,
  loadOptions,
  parsePreconditioner,
  type RawOptions,
  SOLVER_FLAGS,
} from './options.js';
import { resultJson, systemJson, systemText } from './report.js';
import { loadSystem, SYSTEM_FLAGS, type System } from './system.js';

/** Long enough for any choice worth having on a million rows, and short enough to wait for a dozen that are not. */
const DEFAULT_TIMEOUT_SECONDS = 60;

const FLAGS = {
  ...SYSTEM_FLAGS,
  ...SOLVER_FLAGS,
  preconditioner: { value: 'SPEC', multiple: true, help: 'names with commas between, or JSON; may be repeated' },
  ...MODE_FLAGS,
  timeout: { value: 'SECONDS', help: `give up on each after this long (default: ${DEFAULT_TIMEOUT_SECONDS})` },
  json: { help: 'print the report as JSON' },
} as const;

export const compareCommand = defineCommand({
  name: 'compare',
  summary: 'solve one system with several preconditioners, side by side',
  usage: `Usage: vcycle compare A.mtx [b.mtx] [options]
       vcycle compare --gallery NAME [--size N] [options]

Solves A x = b once with each preconditioner, and prints a table. With no
--preconditioner it takes one or more of each family. Files are as for solve.`,
  flags: FLAGS,
  notes: `${CHOICES}

Examples:
  vcycle compare A.mtx b.mtx
  vcycle compare A.mtx --preconditioner amg,ilu \\
    --preconditioner '{"type":"ilu","fill":1}'

Exit codes: 0 at least one converged, 1 none did, 2 bad input, 3 no WebGPU.`,
  run: compare,
});

interface Candidate {
  readonly name: string;
  readonly preconditioner: unknown;
}

const named = (spec: string): Candidate => ({ name: spec, preconditioner: parsePreconditioner(spec) });

async function usualCandidates({ A }: System, configured: unknown): Promise<Candidate[]> {
  await loadKernels();
  const hasConstraints = findConstraints(A.entries, propertiesOf(A.entries)) !== undefined;
  return [
    ...(configured ? [{ name: 'from --config', preconditioner: configured }] : []),
    ...['auto', 'none', 'jacobi', 'chebyshev', 'spai0', 'ssor', 'dilu', 'ilu', 'ilut', 'direct', 'amg'].map(named),
    ...['aggregation', 'classical'].map((coarsening) => ({
      name: `amg, ${coarsening}`,
      preconditioner: { type: 'amg', coarsening },
    })),
    ...(A.blockSize > 1 ? [named('cpr')] : []),
    ...(hasConstraints ? [named('schur')] : []),
  ];
}

async function compare(files: string[], flags: FlagValues<typeof FLAGS>): Promise<number> {
  const { preconditioner: specs = [], ...others } = flags;
  const chosen = specs.flatMap((spec) => (isJson(spec) ? spec : spec.split(',').map((name) => name.trim()))).map(named);
  for (const { preconditioner } of chosen) readSolverOptions({ preconditioner });
  const seconds = timeoutFlag(flags.timeout) ?? DEFAULT_TIMEOUT_SECONDS;
  const given = await loadOptions(others);
  const system = await loadSystem(files, flags);
  const options = await addNullspace(given, flags.nullspace, system.A.rows);
  const modes = await loadModes(flags, system);
  if (!flags.json) console.log(`${systemText(system)}\n`);

  const candidates = chosen.length > 0 ? chosen : await usualCandidates(system, options.preconditioner);
  const rows: Row[] = [];
  for (const [n, { name, preconditioner }] of candidates.entries()) {
    const attempt = new Attempt(seconds, `${n + 1}/${candidates.length} ${name}, `);
    const outcome = await tryOut(attempt, system, withModes({ ...options, preconditioner }, modes));
    rows.push({ name, preconditioner, ...outcome });
  }
  if (flags.json) printJson({ ...systemJson(system), results: rows });
  else console.log(comparisonText(rows));
  return rows.some(({ result }) => result?.converged) ? EXIT.success : EXIT.notConverged;
}

async function tryOut(attempt: Attempt, { A, b }: System, options: RawOptions): Promise<Partial<Row>> {
  try {
    const solver = await attempt.setUp(A, options);
    try {
      return { result: resultJson(worstOf(await attempt.solve(solver, b))), solver: solver.describe() };
    } finally {
      solver.destroy();
    }
  } catch (error) {
    return { refusal: refusalOf(error) };
  }
}

/** The result of a column of b that failed, or else of the one with the most iterations, with the time of them all. */
function worstOf(results: SolveResult[]): SolveResult {
  const worst =
    results.find(({ converged }) => !converged) ?? results.reduce((a, b) => (b.iterations > a.iterations ? b : a));
  const solveMs = results.reduce((sum, { stats }) => sum + stats.solveMs, 0);
  return { ...worst, stats: { ...worst.stats, solveMs } };
}
