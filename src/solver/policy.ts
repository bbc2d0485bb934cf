// Every choice that 'auto' makes of a method and a preconditioner.
import { VcycleError } from '../errors.js';
import { METHODS, type Method } from '../krylov/methods.js';
import { looksDefinite } from '../matrix/properties.js';
import type { Plan } from '../preconditioners/definition.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { invalidOption } from '../schema.js';
import type { SolverOptions } from './options.js';
import type { System } from './system.js';

export interface Choice<T> {
  readonly value: T;
  readonly reason: string;
}

export function choosePreconditioner(
  _system: System,
  { preconditioner = 'auto' }: SolverOptions,
): Choice<PreconditionerChoice> {
  if (preconditioner !== 'auto') return { value: preconditioner, reason: 'as asked' };
  return { value: 'amg', reason: 'the default' };
}

export function chooseMethod(
  { properties }: System,
  plan: Plan,
  { method = 'auto', restart }: SolverOptions,
): Choice<Method> {
  const fitsCg = looksDefinite(properties) && plan.symmetric && restart === undefined;
  const name = method !== 'auto' ? method : fitsCg ? 'cg' : 'fgmres';
  if (METHODS[name].symmetric && properties.asymmetry) {
    const { row, column } = properties.asymmetry;
    const cause = `Method '${name}' needs a symmetric matrix, but A is not symmetric: entry (${row}, ${column}) differs from (${column}, ${row}).`;
    throw new VcycleError(
      'unsuitable-matrix',
      `${cause} If only one triangle is stored, add the other; else use 'gmres' or 'bicgstab'.`,
    );
  }
  if (restart !== undefined && !name.endsWith('gmres'))
    throw invalidOption(`Option restart is for GMRES, but the method is '${name}'.`);
  const reason =
    method !== 'auto'
      ? 'as asked'
      : fitsCg
        ? 'A looks symmetric and definite'
        : 'it suits any matrix and preconditioner';
  return { value: { name, restart: restart ?? 30 }, reason };
}
