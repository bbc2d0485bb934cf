// Every choice that 'auto' makes of a preconditioner and a method. The back end's is in backend.ts.
import { VcycleError } from '../errors.js';
import { METHODS, type Method, type MethodName } from '../krylov/methods.js';
import { looksDefinite } from '../matrix/properties.js';
import type { Plan } from '../preconditioners/definition.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { invalidOption } from '../schema.js';
import type { System } from '../system/system.js';

export interface StrategyOptions {
  /** Default: `'auto'`. */
  method?: 'auto' | MethodName;
  /** The iterations after which GMRES starts over. Default: 30. */
  restart?: number;
  /** Default: `'auto'`. */
  preconditioner?: 'auto' | PreconditionerChoice;
}

export interface PreconditionerCandidate {
  /** Tells the candidates apart, so that an update knows whether it has set up the same one again. */
  readonly id: keyof typeof AUTOMATIC | 'asked';
  readonly choice: PreconditionerChoice;
  readonly reason: string;
  /** The work above which it is passed over. */
  readonly maxFlops?: number;
}

export interface MethodCandidate extends Method {
  readonly reason: string;
}

const AUTOMATIC = {
  amg: 'amg',
  classicalAmg: { type: 'amg', coarsening: 'classical' },
  ilu: 'ilu',
  ilut: 'ilut',
  direct: 'direct',
} as const satisfies Record<string, PreconditionerChoice>;

/** Up to this size even a full factorisation takes no longer than a hierarchy's set-up and a few dozen iterations. */
const SMALL = 1000;
/** Upwind convection and diffusion give rows that are dominant, but for rounding. */
const DOMINANT = 1 + 1e-6;
/** On rows this short, classical AMG's set-up costs little more than aggregation's. */
const PLANE_STENCIL = 5;
/** Cholesky takes some ten seconds over this. Beyond it, a slow iteration is the better bet. */
const FALLBACK_FLOPS = 1e11;
const DEFAULT_RESTART = 30;

const use = (id: keyof typeof AUTOMATIC, reason: string): PreconditionerCandidate => ({
  id,
  choice: AUTOMATIC[id],
  reason,
});

const ILUT = use('ilut', 'it pivots, and keeps the fill that matters');
const DIRECT = { ...use('direct', 'a pivoting factorisation solves any regular matrix'), maxFlops: FALLBACK_FLOPS };

/** The preconditioners to try in turn, from the cheapest that is likely to work to the strongest. */
export function preconditionersFor(
  { properties, blockSize, hints, rowWeights, entries, dynamic }: System,
  { preconditioner = 'auto' }: StrategyOptions,
): PreconditionerCandidate[] {
  if (preconditioner !== 'auto') return [{ id: 'asked', choice: preconditioner, reason: 'as asked' }];
  if (rowWeights && !hints && properties.offDiagonalRatio <= DOMINANT && properties.longestRow <= PLANE_STENCIL)
    return [use('classicalAmg', 'A is diffusion in a plane with scaled rows, as on stretched cells'), DIRECT];
  if (looksDefinite(properties)) return [use('amg', 'A looks symmetric and definite'), DIRECT];
  if (!properties.oneSign) {
    const fault =
      properties.zeroDiagonal === undefined ? 'has both signs' : `has a zero in row ${properties.zeroDiagonal}`;
    const reason = `the diagonal ${fault}, so it takes pivoting`;
    return entries.rows <= SMALL ? [use('direct', reason)] : [use('ilut', reason), DIRECT];
  }
  if (hints) return [use('amg', 'its near-null vectors are given'), ILUT, DIRECT];
  if (blockSize > 1) return [use('ilu', 'A is a nonsymmetric system of coupled unknowns'), ILUT, DIRECT];
  if (properties.offDiagonalRatio <= DOMINANT && !dynamic)
    return [use('classicalAmg', 'A is nonsymmetric with a dominant diagonal, like upwind transport'), ILUT, DIRECT];
  return [use('amg', 'A is nonsymmetric, but its diagonal has one sign'), ILUT, DIRECT];
}

/** The methods to try in turn with one preconditioner. */
export function methodsFor(
  { properties }: System,
  plan: Plan,
  { method = 'auto', restart }: StrategyOptions,
): MethodCandidate[] {
  const named = (name: MethodName, reason: string): MethodCandidate => ({
    name,
    restart: restart ?? DEFAULT_RESTART,
    reason,
  });
  if (method !== 'auto') return [named(method, 'as asked')];
  const gmres = named('fgmres', 'it suits any matrix and preconditioner');
  if (restart !== undefined) return [gmres];
  if (looksDefinite(properties) && plan.symmetric)
    return [named('cg', 'A and the preconditioner are symmetric'), gmres];
  return [gmres, named('bicgstab', 'it does not forget at restarts, as GMRES does')];
}

/** Refuses a named method that cannot work, before any set-up is spent on it. */
export function checkMethod({ properties }: System, { method = 'auto', restart }: StrategyOptions): void {
  if (method === 'auto') return;
  const { needsSymmetry, restarted } = METHODS[method];
  if (needsSymmetry && properties.asymmetry) {
    const { row, column } = properties.asymmetry;
    const cause = `Method '${method}' needs a symmetric matrix, but A is not symmetric: entry (${row}, ${column}) differs from (${column}, ${row}).`;
    throw new VcycleError(
      'unsuitable-matrix',
      `${cause} If only one triangle is stored, add the other; else use 'gmres' or 'bicgstab'.`,
    );
  }
  if (restart !== undefined && !restarted)
    throw invalidOption(`Option restart is for GMRES, but the method is '${method}'.`);
}
