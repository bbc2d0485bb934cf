import { bandwidth } from './bandwidth.js';
import { choices } from './choices.js';
import { factorisation } from './factorisation.js';
import { frames } from './frames.js';
import { grid } from './grid.js';
import { hard } from './hard.js';
import { hardScaling } from './hard-scaling.js';
import { ilu } from './ilu.js';
import { jacobi } from './jacobi.js';
import { mainThread } from './main-thread.js';
import { scaling } from './scaling.js';
import { shuffle } from './shuffle.js';
import { solve } from './solve.js';
import { update } from './update.js';

/**
 * @typedef {import('../bench.js').Bench} Bench
 * @typedef {import('../bench.js').Results} Results
 *
 * @typedef {object} Section
 * @property {string} title
 * @property {(bench: Bench) => Promise<Results>} run
 * @property {(results: Results) => string} report Markdown.
 * @property {(bench: Bench) => import('../targets.js').Target[]} targets
 */

/** @type {Record<string, Section>} */
export const SECTIONS = {
  solve,
  jacobi,
  bandwidth,
  update,
  scaling,
  shuffle,
  ilu,
  'main-thread': mainThread,
  frames,
  grid,
  factorisation,
  hard,
  'hard-scaling': hardScaling,
  choices,
};
