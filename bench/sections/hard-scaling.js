import { HARD_CASES } from '../cases/index.js';
import { each } from '../targets.js';
import { outcomeTable } from './outcomes.js';
import { A_ROW, COLUMNS_A_ROW } from './scaling.js';

const GROWING = ['powerLawGraph', 'stokes3d', 'plainBeam', 'flatQuads'];
const STOKES_SIDES = [12, 36];

const TRIAL = { contender: 'cpu', task: 'warm-solve', options: { threads: 1 } };

function trialsOf(_, { name, load }) {
  const { size, power } = HARD_CASES[name];
  const sides = name === 'stokes3d' ? STOKES_SIDES : [];
  return {
    small: TRIAL,
    large: { ...TRIAL, system: load(size * 10 ** (1 / power)) },
    ...Object.fromEntries(sides.map((side) => [`side ${side}`, { ...TRIAL, system: load(side), runs: 1 }])),
  };
}

const growth = (name, what, cost) => ({
  title: `${what} a row at ten times the rows, ${name}`,
  atMost: 2,
  needs: each([name], ['small', 'large']),
  figure: (small, large) => cost(large) / cost(small),
});

export const hardScaling = {
  title: 'four hard classes at ten times the rows, on one core',
  run: (bench) => bench.measure(GROWING, trialsOf),
  report: (results) => outcomeTable(results, COLUMNS_A_ROW),
  targets: () => [
    ...GROWING.flatMap((name) => [
      growth(name, 'time', A_ROW.microseconds),
      growth(name, 'memory', A_ROW['host bytes']),
    ]),
    {
      title: `more iterations for stokes3d at a side of ${STOKES_SIDES[1]} than of ${STOKES_SIDES[0]}`,
      atMost: 5,
      needs: each(
        ['stokes3d'],
        STOKES_SIDES.map((side) => `side ${side}`),
      ),
      figure: (small, large) => large.iterations - small.iterations,
    },
  ],
};
