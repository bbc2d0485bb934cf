import { conjugateGradients } from '../../krylov/cg.js';
import type { DefinedMethod } from '../../krylov/methods.js';

/** The operator and its V-cycle are symmetric and positive semidefinite. */
export const METHOD: DefinedMethod = { name: 'cg', restart: 0, ...conjugateGradients };

export const PRECONDITIONER = 'multigrid';
