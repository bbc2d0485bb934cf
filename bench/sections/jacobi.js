import { succeeded } from '../measure.js';
import { count, seconds, table } from '../table.js';
import { each } from '../targets.js';

/** The iterations grow with the grid's side, and at full size are well past the default limit. */
const JACOBI_CG = { method: 'cg', preconditioner: 'jacobi', maxIterations: 100_000 };
const LABELS = ['counted', 'timed', 'default'];

const estimateMs = (counted, timed) => counted.iterations * timed.iterationMs;

export const jacobi = {
  title: 'Jacobi-CG beside the default, on the same adapter',
  run: (bench) =>
    bench.measure(['poisson2d'], () => ({
      // The count serves only to scale the time on the adapter.
      ...(bench.contenders.includes(bench.gpu) && { counted: { contender: 'cpu', options: JACOBI_CG, runs: 1 } }),
      timed: { contender: bench.gpu, task: 'iteration-time', options: JACOBI_CG, runs: 1 },
      default: { contender: bench.gpu },
    })),
  report({ poisson2d }) {
    const [counted, timed, ours] = LABELS.map((label) => poisson2d[label]);
    if (![counted, timed, ours].every(succeeded))
      return 'Not measured: it needs the contender cpu too, and no failure.';
    const rows = [
      ['Jacobi-CG', count(counted.iterations), seconds(estimateMs(counted, timed))],
      ['default', count(ours.iterations), seconds(ours.solveMs)],
    ];
    const caption =
      'Jacobi-CG takes minutes on a software adapter, so its time is an estimate from one run: the iterations that it\n' +
      'takes in f64 on the CPU, times the time of one on the adapter';
    return `${caption}\n\n${table(['poisson2d', 'iterations', 'solve s'], rows)}`;
  },
  targets: () => [
    {
      title: "Jacobi-CG's estimated solve / ours, poisson2d, on the same adapter",
      atLeast: 25,
      needs: each(['poisson2d'], LABELS),
      figure: (counted, timed, ours) => estimateMs(counted, timed) / ours.solveMs,
    },
  ],
};
