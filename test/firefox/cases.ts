// What the page solves. The test makes the same systems again, to judge the answers by.
import { convdiff2d, elasticity3d, poisson3d } from '../../src/gallery/index.js';
import { pressureBox } from '../support/pressure.js';

const elastic = elasticity3d(3);

export const SOLVES = [
  { name: 'Poisson by CG and AMG, set up in a worker', ...poisson3d(16), options: { worker: true } },
  { name: 'convection by GMRES and ILU', ...convdiff2d(16), options: { method: 'gmres', preconditioner: 'ilu' } },
  {
    name: 'elasticity in 3 x 3 blocks',
    ...elastic,
    options: { preconditioner: { type: 'amg', coordinates: elastic.coordinates } },
  },
];

const box = pressureBox(48);
const [before, values] = [0, 0.2].map((time) => box.values(box.blob(time)));

/** The solver is made for `before`, and the frame brings it the `values` of A. */
export const FRAME = { before: box.matrix(before), values, A: box.matrix(values), b: box.sources(0), rtol: 1e-4 };
