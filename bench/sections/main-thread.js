import { rounded, seconds } from '../table.js';
import { outcomeTable, trialsFor } from './outcomes.js';

/** Past this a person notices that a page has not responded. */
const RESPONSIVE_MS = 100;

const COLUMNS = {
  'set-up s': (run) => seconds(run.setupMs),
  'longest task ms': (run) => rounded(run.taskMs),
  'longest timer gap ms': (run) => rounded(run.gapMs),
  aborts: (run) => run.aborts,
  'slowest abort ms': (run) => (run.aborts > 0 ? rounded(run.abortMs) : '-'),
};

const target = (title, figure) => ({ title, atMost: RESPONSIVE_MS, needs: [['poisson3d', 'chromium']], figure });

export const mainThread = {
  title: 'how long a set-up holds up a page in Chromium, and how soon an abort ends it',
  run: (bench) => bench.measure(['poisson3d'], () => trialsFor(['chromium'], { task: 'main-thread' })),
  report: (results) =>
    `Chromium reports only tasks above 50 ms, so a figure up to 50 is an upper bound\n\n${outcomeTable(results, COLUMNS)}`,
  targets: () => [
    target('longest main-thread task in a set-up, ms, poisson3d', (run) => run.taskMs),
    target('from an abort to the rejection, ms, poisson3d', (run) => run.abortMs),
  ],
};
