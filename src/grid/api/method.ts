import type { Method } from '../../krylov/methods.js';

/** The operator and its V-cycle are symmetric and positive semidefinite. */
export const METHOD: Method = { name: 'cg', restart: 0 };

export const PRECONDITIONER = 'multigrid';
