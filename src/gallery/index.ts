/**
 * Model problems, each of which gives a matrix and a right-hand side.
 *
 * @module vcycle/gallery
 */

export { type ElasticityProblem, elasticity3d } from './elasticity.js';
export type { Problem } from './problem.js';
export {
  aniso2d,
  convdiff2d,
  jump3d,
  neumann2d,
  poisson2d,
  poisson3d,
} from './scalar.js';
export { type Permeability, spe10 } from './spe10.js';
