import { count, rounded, seconds } from '../table.js';
import { each } from '../targets.js';
import { outcomeTable, SOLVE_COLUMNS } from './outcomes.js';

const ORDERINGS = ['red-black', 'red-black-spheres', 'natural'];
const WITH_CG = ', CG';

const APPLY_COLUMNS = {
  'set-up s': (run) => seconds(run.setupMs),
  'application ms': (run) => rounded(run.applyMs),
  'dispatches an application': (run) => (run.dispatches ? count(run.dispatches) : '-'),
  'through encode': (run) => (run.encodedDispatches ? count(run.encodedDispatches) : '-'),
};

function trials(contenders, task, peerTask, suffix = '') {
  const ours = contenders.flatMap((contender) =>
    ORDERINGS.map((ordering) => [
      `${contender}, ${ordering}${suffix}`,
      { contender, task, options: { method: 'cg', preconditioner: { type: 'ilu', ordering } } },
    ]),
  );
  return Object.fromEntries([...ours, [`dune, natural${suffix}`, { contender: 'dune', task: peerTask }]]);
}

export const ilu = {
  title: "ILU(0) in each ordering, beside DUNE's",
  async run(bench) {
    const applied = await bench.measure(['poisson3d'], () => trials([bench.gpu, 'cpu'], 'ilu-apply', 'ilu-apply'));
    // Iterations are the same on every run.
    const solved = await bench.measure(['poisson3d'], () => trials([bench.gpu], 'solve', 'ilu-solve', WITH_CG), 1);
    return { poisson3d: { ...applied.poisson3d, ...solved.poisson3d } };
  },
  report: (results) =>
    [
      "On its own. The CPU's time is a call of apply. WebGPU's is a call of encode, which also takes the vectors\n" +
        'into and out of the numbering and scale that an iteration works in',
      outcomeTable(results, APPLY_COLUMNS, (_, label) => !label.endsWith(WITH_CG)),
      'Inside CG, from one run',
      outcomeTable(results, SOLVE_COLUMNS, (_, label) => label.endsWith(WITH_CG)),
    ].join('\n\n'),
  targets: ({ gpu }) => [
    {
      title: 'dispatches an application of red-black ILU(0), poisson3d',
      atMost: 6,
      needs: [['poisson3d', `${gpu}, red-black`]],
      figure: (run) => run.dispatches,
    },
    {
      title: "natural ILU(0)-CG's iterations, % off DUNE's, poisson3d",
      atMost: 10,
      needs: each(['poisson3d'], [`${gpu}, natural${WITH_CG}`, `dune, natural${WITH_CG}`]),
      figure: (ours, dune) => (100 * Math.abs(ours.iterations - dune.iterations)) / dune.iterations,
    },
  ],
};
