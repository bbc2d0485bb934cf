import { parseArgs } from 'node:util';
import { factorize, solve } from 'vcycle';
import { folderProblems, trueResidual } from './problems.js';
import { count, seconds, table } from './table.js';

const USAGE = `Usage: npm run systems -- <folder> [--backend cpu|webgpu | --factorize]

Solves each A.mtx[.gz] in the folder with no other options, and checks the true residual. The right-hand side is
A.rhs.mtx[.gz] if that exists, else A x with x_i = 1 + sin(i) / 2. Exits with 1 if any system fails.
--factorize solves through factorize instead of solve.`;

const HEADER = [
  'system',
  'status',
  'method',
  'preconditioner',
  'back end',
  'rows',
  'iterations',
  'residual',
  'fallbacks',
  'time s',
];
const TEXT_COLUMNS = 5;
const EXIT = { solved: 0, failed: 1, badUsage: 2 };

/** A solve through `factorize`, told as `solve` would tell it. It throws unless it has an answer. */
async function solveByFactors(A, b) {
  const factors = await factorize(A);
  try {
    const stats = { method: factors.describe().method, preconditioner: '-', backend: 'cpu', fallbacks: [] };
    return { x: factors.solve(b), converged: true, status: 'solved', iterations: 0, stats };
  } finally {
    factors.destroy();
  }
}

async function attempt({ name, load }, solveSystem) {
  try {
    const system = await load();
    const began = performance.now();
    const { x, converged, status, message, iterations, stats } = await solveSystem(system.A, system.b);
    const time = seconds(performance.now() - began);
    const residual = trueResidual(system, x);
    const solved = converged && residual <= system.rtol;
    const choices = [
      converged && !solved ? 'falsely converged' : status,
      stats.method,
      stats.preconditioner,
      stats.backend,
    ];
    return {
      solved,
      cells: [
        name,
        ...choices,
        count(system.A.rows),
        iterations,
        residual.toExponential(1),
        stats.fallbacks.length,
        time,
      ],
      notes: [...stats.fallbacks, ...(converged ? [] : [message])],
    };
  } catch (error) {
    return { solved: false, cells: [name, 'error'], notes: [error.message] };
  }
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { backend: { type: 'string' }, factorize: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } },
  });
  if (values.help) {
    console.log(USAGE);
    return EXIT.solved;
  }
  const backends = values.factorize ? [undefined] : [undefined, 'cpu', 'webgpu'];
  if (positionals.length !== 1 || !backends.includes(values.backend)) throw new Error(USAGE);
  const solveSystem = values.factorize ? solveByFactors : (A, b) => solve(A, b, { backend: values.backend });
  const problems = folderProblems(positionals[0]);
  if (problems.length === 0) throw new Error(`${positionals[0]} holds no .mtx or .mtx.gz system.`);

  const rows = [];
  for (const problem of problems) {
    console.error(`Solving ${problem.name}`);
    rows.push(await attempt(problem, solveSystem));
  }
  const solved = rows.filter((row) => row.solved).length;
  const notes = rows.flatMap(({ cells: [name], notes }) => notes.map((note) => `- ${name}: ${note}`));
  const parts = [
    table(
      HEADER,
      rows.map(({ cells }) => cells),
      TEXT_COLUMNS,
    ),
    notes.join('\n'),
    `Solved ${solved} of ${rows.length}.`,
  ];
  console.log(parts.filter(Boolean).join('\n\n'));
  return solved === rows.length ? EXIT.solved : EXIT.failed;
}

const code = await main().catch((error) => {
  console.error(error.message);
  return EXIT.badUsage;
});
// A live GPU device would keep the process waiting.
process.stdout.write('', () => process.exit(code));
