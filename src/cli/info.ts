import type { Description, SparseMatrix } from '../node.js';
import { loadKernels } from '../wasm/load.js';
import { Attempt } from './attempt.js';
import { defineCommand, type FlagValues, usageError } from './command.js';
import { EXIT, type Refusal, refusalOf } from './exit.js';
import { factsOf, factsText } from './facts.js';
import { printJson } from './format.js';
import { addModes, MODE_FLAGS } from './modes.js';
import { addNullspace, CHOICES, loadOptions, type RawOptions, SOLVER_FLAGS } from './options.js';
import { matrixJson, matrixText } from './report.js';
import { loadMatrix, SYSTEM_FLAGS } from './system.js';

const FLAGS = {
  ...SYSTEM_FLAGS,
  ...SOLVER_FLAGS,
  ...MODE_FLAGS,
  'no-setup': { help: 'describe the matrix only, which is quicker' },
  json: { help: 'print the report as JSON' },
} as const;

export const infoCommand = defineCommand({
  name: 'info',
  summary: 'say what a matrix is, and what solve would choose for it',
  usage: `Usage: vcycle info A.mtx [options]
       vcycle info --gallery NAME [--size N] [options]

Describes A, then sets up a solver as solve would with the same options, and
prints its choices, their reasons and its levels. - is standard input.`,
  flags: FLAGS,
  notes: `${CHOICES}

Examples:
  vcycle info A.mtx.gz
  vcycle info A.mtx --preconditioner amg --block-size 3 --json

Exit codes: 0 described, even if A cannot be solved, 2 bad input, 3 device fault.`,
  run: info,
});

interface Choices {
  solver?: Description;
  refusal?: Refusal;
}

async function info([file, second]: string[], flags: FlagValues<typeof FLAGS>): Promise<number> {
  if (second !== undefined) throw usageError(`info takes the file of A only, but '${second}' is given too.`);
  const given = await loadOptions(flags);
  const subject = await loadMatrix(file, flags);
  const options = await addModes(await addNullspace(given, flags.nullspace, subject.A.rows), flags, subject);
  await loadKernels();
  const facts = factsOf(subject.A);
  if (!flags.json) console.log(`${matrixText(subject)}\n\n${factsText(facts)}`);

  const { solver, refusal }: Choices = flags['no-setup'] ? {} : await choicesFor(subject.A, options);
  if (flags.json) printJson({ matrix: matrixJson(subject), ...facts, solver, refusal });
  else if (solver) console.log(`\nsolve would start with:\n${solver}`);
  else if (refusal) console.log(`\nsolve would refuse it: ${refusal.message}`);
  return EXIT.success;
}

async function choicesFor(A: SparseMatrix, options: RawOptions): Promise<Choices> {
  try {
    const solver = await new Attempt().setUp(A, options);
    const description = solver.describe();
    solver.destroy();
    return { solver: description };
  } catch (error) {
    return { refusal: refusalOf(error) };
  }
}
