// Every choice that 'auto' makes of a preconditioner and a method. The back end's is in backend.ts.
import { VcycleError } from '../errors.js';
import type { FactorLimits } from '../factorisation/symbolic.js';
import { hasHubs } from '../graph/hubs.js';
import { depthOf, isBanded } from '../graph/shape.js';
import { METHODS, type Method, type MethodName } from '../krylov/methods.js';
import { isScalar } from '../matrix/csr.js';
import { isDominant, looksDefinite } from '../matrix/properties.js';
import { skewness } from '../matrix/skew.js';
import type { Plan } from '../preconditioners/definition.js';
import { findConstraints } from '../preconditioners/schur/constraints.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { invalidOption } from '../schema.js';
import type { PartitionOptions } from '../system/partitions.js';
import type { System } from '../system/system.js';
import { affordableFactors, type Estimate, plainIteration } from './work.js';

/** The method and the preconditioner. */
export interface StrategyOptions {
  /** The iterative method. Default: `'auto'`, which chooses it from the matrix and the preconditioner. */
  method?: 'auto' | MethodName;
  /** The iterations after which GMRES starts over. Default: 30. */
  restart?: number;
  /** The preconditioner. Default: `'auto'`, which chooses one from the matrix, and tries others if that one fails. */
  preconditioner?: 'auto' | PreconditionerChoice;
}

/** Tells the candidates apart, so that a solver knows which it has set up or tried already. */
export type CandidateId = 'asked' | 'amg' | 'classical' | 'jacobi' | 'ilu' | 'ilut' | 'schur' | 'none' | 'direct';

export interface PreconditionerCandidate {
  readonly id: CandidateId;
  readonly choice: PreconditionerChoice;
  readonly reason: string;
  /** The method to try first, where that is not the usual one. */
  readonly method?: MethodName;
  /** For factors that are taken only if they are cheap enough. */
  readonly factorLimits?: FactorLimits;
}

export interface Fallback extends PreconditionerCandidate {
  readonly estimate: Estimate;
}

export interface MethodCandidate extends Method {
  readonly reason: string;
}

/** Up to this size even a full factorisation takes no longer than a hierarchy's set-up and a few dozen iterations. */
const SMALL = 1000;
/** The factors of a band this wide on each side hold no more than a hierarchy would. */
const NARROW_BAND = 16;
/** On a graph no deeper than this, Jacobi takes no longer than a hierarchy's set-up. */
const SHALLOW = 30;
/** With eigenvalues further than this from the real axis, Jacobi sweeps do not smooth, and multigrid fails. */
const MOST_SKEWNESS = 1;
/** In plain iterations. */
const ILUT_SETUP = 6000;
/** What relaxes as the default multigrid does is at best a few times better where that is slow. */
const KIN = { bestGain: 3 };
const DEFAULT_RESTART = 30;

type Unexplained = Omit<PreconditionerCandidate, 'reason'>;

const AMG: Unexplained = { id: 'amg', choice: 'amg' };
const CLASSICAL: Unexplained = { id: 'classical', choice: { type: 'amg', coarsening: 'classical' } };
const ILU: Unexplained = { id: 'ilu', choice: 'ilu' };
const ILUT: Unexplained = { id: 'ilut', choice: 'ilut' };
const NONE: Unexplained = { id: 'none', choice: 'none', method: 'minres' };
/** Beside so cheap a preconditioner, GMRES would spend most of its time on its basis. */
const QUICK_ILU: Unexplained = { ...ILU, method: 'bicgstab' };

/** Three sweeps spare GMRES two thirds of its basis. */
const jacobi = ({ properties }: System): Unexplained => ({
  id: 'jacobi',
  choice: { type: 'jacobi', sweeps: properties.asymmetry ? 3 : 1 },
});

/** Absent where the matrix is neither a saddle point nor bordered. */
function schur({ entries, properties }: System, { method = 'auto' }: StrategyOptions): Unexplained | undefined {
  if (!findConstraints(entries, properties)) return undefined;
  const form = method !== 'auto' && METHODS[method].needsSymmetry ? 'diagonal' : 'triangular';
  return { id: 'schur', choice: { type: 'schur', form } };
}

export const factors = (reason: string, factorLimits?: FactorLimits): PreconditionerCandidate => ({
  id: 'direct',
  choice: 'direct',
  reason,
  factorLimits,
});

/** The preconditioners to set up first. Each stands in for those before it, should they refuse the matrix. */
export function preconditionersFor(
  system: System,
  options: StrategyOptions & PartitionOptions,
  { hasNoFrames = false, factorsOnGpu = false },
): PreconditionerCandidate[] {
  const { preconditioner = 'auto' } = options;
  if (preconditioner !== 'auto') return [{ id: 'asked', choice: preconditioner, reason: 'as asked' }];
  const sturdiest = sturdiestFor(system, options);
  // A frame has no fallback to correct a wrong guess.
  const mayGuess =
    hasNoFrames &&
    !system.dynamic &&
    !(system.hints ?? system.primaryHints) &&
    !options.partitions &&
    system.entries.rows > SMALL;
  const shortcut = mayGuess ? shortcutFor(system, sturdiest, factorsOnGpu) : undefined;
  const limits = affordableFactors(system, Number.POSITIVE_INFINITY, factorsOnGpu);
  const standIns = [
    ...(sturdiest.id === 'ilut' || looksDefinite(system.properties)
      ? []
      : [{ ...ILUT, reason: 'it exchanges columns to avoid zero pivots' }]),
    factors('a pivoting factorisation solves any matrix that is not singular', limits),
  ];
  return [...(shortcut ? [shortcut] : []), sturdiest, ...standIns];
}

/** What is likely to work on any matrix of this kind, at any size. */
function sturdiestFor(system: System, options: StrategyOptions): PreconditionerCandidate {
  const { properties, blockSize, entries, rowWeights, hints, primaryHints, dynamic } = system;
  const { oneSign, zeroDiagonal, asymmetry } = properties;
  if (!oneSign) {
    const fault = `the diagonal ${zeroDiagonal === undefined ? 'has both signs' : `has a zero in row ${zeroDiagonal}`}`;
    if (entries.rows <= SMALL) return factors(`${fault}, so it needs pivoting`);
    const inBlocks = schur(system, options);
    if (inBlocks) return { ...inBlocks, reason: `${fault}, and such rows are constraints on the others` };
    return { ...ILUT, reason: `${fault}, so it needs pivoting` };
  }
  const bordered = primaryHints && schur(system, options);
  if (bordered) return { ...bordered, reason: 'near-null vectors are given for all but a border' };
  if (hints) return { ...AMG, reason: 'its near-null vectors are given' };
  if (asymmetry && blockSize > 1) return { ...ILU, reason: 'A is a nonsymmetric system of coupled unknowns' };
  if ((asymmetry || rowWeights) && isDominant(properties) && !dynamic)
    return { ...CLASSICAL, reason: 'A as given is nonsymmetric with a dominant diagonal, like finite volumes' };
  return {
    ...AMG,
    reason: asymmetry ? 'A is nonsymmetric, but its diagonal has one sign' : 'A looks symmetric and definite',
  };
}

/** What is likely to cost far less than that, going by the matrix's structure. */
function shortcutFor(
  system: System,
  sturdiest: PreconditionerCandidate,
  factorsOnGpu: boolean,
): PreconditionerCandidate | undefined {
  const { properties, entries, A } = system;
  if (!factorsOnGpu && isBanded(entries, NARROW_BAND))
    return factors('A is a narrow band, so its factors are hardly larger than it is');
  if (!factorsOnGpu && sturdiest.id === 'ilut') {
    const limits = affordableFactors(system, ILUT_SETUP * plainIteration(system), false);
    return limits && factors(`${sturdiest.reason}, and its complete factors are cheap`, limits);
  }
  if (!properties.oneSign) return undefined;
  if (hasHubs(entries, properties.longestRow) && depthOf(A.matrix) <= SHALLOW)
    return { ...jacobi(system), reason: 'A is a network in which all rows are a few steps apart' };
  if (sturdiest.id === 'amg' && properties.asymmetry && skewness(entries) > MOST_SKEWNESS)
    return { ...QUICK_ILU, reason: 'A is like convection that was not upwinded' };
}

/**
 * The iterations that might take over, with what each should cost. With no coarse levels, an iteration carries a
 * change only one edge further, so the depth of the graph says how many it takes.
 */
export function fallbacksFor(system: System, options: StrategyOptions): Fallback[] {
  if ((options.preconditioner ?? 'auto') !== 'auto') return [];
  const { properties, A, dynamic } = system;
  const { asymmetry, oneSign, zeroDiagonal } = properties;
  const [depth, plain] = [depthOf(A.matrix), plainIteration(system)];
  const fallbacks: Fallback[] = [];
  /** The set-up, and the work of each iteration, are given in plain iterations. */
  const add = (candidate: Unexplained, { setup, iteration, ...counts }: Estimate): void => {
    const estimate = { ...counts, setup: setup * plain, iteration: iteration * plain };
    fallbacks.push({ ...candidate, reason: 'it is expected to cost less', estimate });
  };
  // Where unknowns are coupled in blocks, only aggregation has the coarse space that they need.
  const isOneField = oneSign && isScalar(A.matrix);
  const inBlocks = schur(system, options);
  if (inBlocks) add(inBlocks, { setup: 200, iterations: 40, iteration: 8 });
  if (oneSign) add(AMG, { setup: 100, iterations: 30, iteration: 5 });
  if (isOneField && !dynamic) add(CLASSICAL, { setup: 200, iterations: 40, iteration: 6, ...KIN });
  if (isOneField && !asymmetry) add(jacobi(system), { setup: 10, iterations: 3 * depth, iteration: 1, ...KIN });
  if (asymmetry && zeroDiagonal === undefined) add(QUICK_ILU, { setup: 40, iterations: depth, iteration: 5 });
  if (!oneSign && !asymmetry) add(NONE, { setup: 0, iterations: 6 * depth, iteration: 1.5 });
  if (!looksDefinite(properties)) add(ILUT, { setup: ILUT_SETUP, iterations: 30, iteration: 20 });
  return fallbacks;
}

/** The methods to try in turn with one preconditioner. */
export function methodsFor(
  {
    system: { properties },
    plan,
    candidate,
  }: { system: System; plan: Plan; candidate: Pick<PreconditionerCandidate, 'id' | 'method'> },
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
  if (candidate.method) return [named(candidate.method, 'its steps cost less than those of GMRES'), gmres];
  if (looksDefinite(properties) && plan.symmetric)
    return [
      named('cg', 'A and the preconditioner are symmetric'),
      candidate.id === 'jacobi' ? named('minres', 'A may be indefinite') : gmres,
    ];
  return [gmres, named('bicgstab', 'it has no restarts, which can stall GMRES')];
}

export const passedOver = ({ message }: VcycleError): string => `A preconditioner was passed over: ${message}`;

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
