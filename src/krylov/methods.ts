import { conjugateGradients } from './cg.js';
import type { KrylovMethod, Problem } from './method.js';

export interface MethodDefinition {
  create(problem: Problem): KrylovMethod;
  /** Whether A must be symmetric. */
  readonly symmetric: boolean;
}

export const METHODS = {
  cg: { create: conjugateGradients, symmetric: true },
  fcg: { create: conjugateGradients, symmetric: true },
} satisfies Record<string, MethodDefinition>;

export type MethodName = keyof typeof METHODS;
