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
} satisfies Record<string, MethodDefinition>;

export type MethodName = keyof typeof METHODS;

export interface Method extends MethodSettings {
  readonly name: MethodName;
}
