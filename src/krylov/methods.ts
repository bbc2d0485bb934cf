import { biCgStab } from './bicgstab.js';
import { conjugateGradients } from './cg.js';
import { gmres } from './gmres.js';
import { isF32, type KrylovMethod, type Problem } from './method.js';
import { minres } from './minres.js';
import { richardson } from './richardson.js';

export type MethodName = 'cg' | 'fcg' | 'bicgstab' | 'gmres' | 'fgmres' | 'minres' | 'richardson';

export interface Method {
  readonly name: MethodName;
  /** The length of a GMRES cycle. */
  readonly restart: number;
}

export const METHODS: Record<MethodName, (problem: Problem, options: Omit<Method, 'name'>) => KrylovMethod> = {
  cg: conjugateGradients,
  fcg: conjugateGradients,
  bicgstab: biCgStab,
  // Rounding to f32 makes any preconditioner vary a little from step to step.
  gmres: (problem, { restart }) => gmres(problem, restart, isF32(problem.epsilon)),
  fgmres: (problem, { restart }) => gmres(problem, restart, true),
  minres,
  richardson,
};
