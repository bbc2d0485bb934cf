export type { Boundary, GridSolverOptions } from './api/options.js';
export { createGridSolver, type GridSolver } from './api/solver.js';
export { Cell, type Coefficient, type GridSources } from './api/sources.js';
