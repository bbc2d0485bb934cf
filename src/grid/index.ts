/**
 * Pressure and diffusion on a 2D or 3D grid, with no matrix. Start with {@link createGridSolver}.
 *
 * @module vcycle/grid
 */

export type { Boundary, GridSolverOptions } from './api/options.js';
export { createGridSolver, type GridSolver } from './api/solver.js';
export { Cell, type Coefficient, type GridSources } from './api/sources.js';
