// Every choice that 'auto' makes of a preconditioner and a method. The back end's is in select-backend.ts.
import { VcycleError } from '../errors.js';
import type { Method, MethodName } from '../krylov/methods.js';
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

/** While a stronger preconditioner remains, one is left as soon as it looks set to take more iterations than this. */
export const PATIENCE = 250;
/** Up to this size even a full factorisation takes no longer than a hierarchy's set-up and a few dozen iterations. */
const SMALL = 1000;
/** Upwind convection and diffusion give rows that are dominant, but for rounding. */
const DOMINANT = 1 + 1e-6;

const FOR_SYMMETRIC: readonly MethodName[] = ['cg', 'fcg', 'minres'];

const choose = <T>(value: T, reason: string): Choice<T> => ({ value, reason });

const ILUT = choose('ilut' as const, 'it pivots, and keeps the fill that matters');
const DIRECT = choose('direct' as const, 'a pivoting factorisation solves any regular matrix');

/** The preconditioners to try in turn, from the cheapest that is likely to work to the strongest. */
export function ladderFor(
  { properties, A, entries }: System,
  { preconditioner = 'auto' }: Pick<SolverOptions, 'preconditioner'>,
): Choice<PreconditionerChoice>[] {
  if (preconditioner !== 'auto') return [choose(preconditioner, 'as asked')];
  if (looksDefinite(properties)) return [choose('amg', 'A looks symmetric and definite'), DIRECT];
  if (!properties.oneSign) {
    const fault =
      properties.zeroDiagonal === undefined ? 'has both signs' : `has a zero in row ${properties.zeroDiagonal}`;
    const reason = `the diagonal ${fault}, so it takes pivoting`;
    return entries.rows <= SMALL ? [choose('direct', reason)] : [choose('ilut', reason), DIRECT];
  }
  if (A.matrix.blockRows > 1) return [choose('ilu', 'A is a nonsymmetric system of coupled unknowns'), ILUT, DIRECT];
  const multigrid: Choice<PreconditionerChoice> =
    properties.offDiagonalRatio <= DOMINANT
      ? choose(
          { type: 'amg', coarsening: 'classical' },
          'A is nonsymmetric with a dominant diagonal, like upwind transport',
        )
      : choose('amg', 'A is nonsymmetric, but its diagonal has one sign');
  return [multigrid, ILUT, DIRECT];
}

/** The methods to try in turn with one preconditioner. */
export function methodsFor(
  { properties }: System,
  plan: Plan,
  { method = 'auto', restart }: SolverOptions,
): Choice<Method>[] {
  const named = (name: MethodName, reason: string): Choice<Method> => choose({ name, restart: restart ?? 30 }, reason);
  if (method !== 'auto') return [named(method, 'as asked')];
  const gmres = named('fgmres', 'it suits any matrix and preconditioner');
  if (restart !== undefined) return [gmres];
  if (looksDefinite(properties) && plan.symmetric)
    return [named('cg', 'A and the preconditioner are symmetric'), gmres];
  return [gmres, named('bicgstab', 'it does not forget at restarts, as GMRES does')];
}

/** Refuses a named method that cannot work, before any set-up is spent on it. */
export function checkMethod({ properties }: System, { method = 'auto', restart }: SolverOptions): void {
  if (method === 'auto') return;
  if (FOR_SYMMETRIC.includes(method) && properties.asymmetry) {
    const { row, column } = properties.asymmetry;
    const cause = `Method '${method}' needs a symmetric matrix, but A is not symmetric: entry (${row}, ${column}) differs from (${column}, ${row}).`;
    throw new VcycleError(
      'unsuitable-matrix',
      `${cause} If only one triangle is stored, add the other; else use 'gmres' or 'bicgstab'.`,
    );
  }
  if (restart !== undefined && !method.endsWith('gmres'))
    throw invalidOption(`Option restart is for GMRES, but the method is '${method}'.`);
}
