// Every choice that 'auto' makes of a method and a preconditioner.
import { VcycleError } from '../errors.js';
import { METHODS, type MethodName } from '../krylov/methods.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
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

export function chooseMethod({ properties }: System, { method = 'auto' }: SolverOptions): Choice<MethodName> {
  const value = method !== 'auto' ? method : 'cg';
  if (METHODS[value].symmetric && properties.asymmetry) {
    const { row, column } = properties.asymmetry;
    const cause = `Method '${value}' needs a symmetric matrix, but A is not symmetric: entry (${row}, ${column}) differs from (${column}, ${row}).`;
    throw new VcycleError('unsuitable-matrix', `${cause} If only one triangle is stored, add the other.`);
  }
  return { value, reason: method === 'auto' ? 'A is symmetric' : 'as asked' };
}
