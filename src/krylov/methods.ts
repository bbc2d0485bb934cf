import { biCgStab } from './bicgstab.js';
import { conjugateGradients } from './cg.js';
import { flexibleGmres, gmres } from './gmres.js';
import type { MethodDefinition, MethodSettings } from './method.js';
import { minres } from './minres.js';
import { richardson } from './richardson.js';

export const METHODS = {
  cg: conjugateGradients,
  fcg: conjugateGradients,
  bicgstab: biCgStab,
  gmres,
  fgmres: flexibleGmres,
  minres,
  richardson,
} satisfies Record<MethodName, MethodDefinition>;

/**
 * An iterative method. `'cg'` and `'fcg'` need a symmetric definite matrix, and `'minres'` a symmetric one. `'gmres'`,
 * `'fgmres'` and `'bicgstab'` take any. `'richardson'` repeats the preconditioner alone.
 */
export type MethodName = 'cg' | 'fcg' | 'bicgstab' | 'gmres' | 'fgmres' | 'minres' | 'richardson';

export interface Method extends MethodSettings {
  readonly name: MethodName;
}

/** A method with its code. Whoever needs only one spells it out, and so keeps the others out of a bundle. */
export type DefinedMethod = Method & MethodDefinition;

export const defined = (method: Method): DefinedMethod => ({ ...method, ...METHODS[method.name] });
