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

interface MethodDefinition {
  create(problem: Problem, options: Omit<Method, 'name'>): KrylovMethod;
  /** Whether A must be symmetric. */
  readonly symmetric: boolean;
}

export const METHODS: Record<MethodName, MethodDefinition> = {
  cg: { create: conjugateGradients, symmetric: true },
  fcg: { create: conjugateGradients, symmetric: true },
  bicgstab: { create: biCgStab, symmetric: false },
  // Rounding to f32 makes any preconditioner vary a little from step to step.
  gmres: { create: (problem, { restart }) => gmres(problem, restart, isF32(problem.epsilon)), symmetric: false },
  fgmres: { create: (problem, { restart }) => gmres(problem, restart, true), symmetric: false },
  minres: { create: minres, symmetric: true },
  richardson: { create: richardson, symmetric: false },
};
