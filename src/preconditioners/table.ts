import type { Operator } from '../backend/operands.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import { type Reader, variant } from '../schema.js';
import { amg } from './amg/amg.js';
import type { AmgOptions } from './amg/options.js';
import { type CustomPreconditioner, custom, isCustom } from './custom.js';
import {
  asSmoother,
  type Choice,
  cannotRefresh,
  type Definition,
  type LevelPlan,
  type OperatorsOf,
  type Plan,
  type RefreshContext,
  type SetupContext,
  type Smoother,
  type Traits,
} from './definition.js';
import { type DirectOptions, direct } from './direct/direct.js';
import { type DiluOptions, dilu, type IluOptions, ilu } from './ilu/ilu.js';
import { type IlutOptions, ilut } from './ilut/ilut.js';
import { type KrylovOptions, krylov } from './krylov.js';
import { type NoneOptions, none } from './none.js';
import { type ChebyshevOptions, chebyshev } from './relaxation/chebyshev.js';
import { type JacobiOptions, jacobi } from './relaxation/jacobi.js';
import { type SorOptions, type SsorOptions, sor, ssor } from './relaxation/sor.js';
import { type Spai0Options, spai0 } from './relaxation/spai0.js';
import { SpectrumRefresh } from './relaxation/spectrum-refresh.js';
import { haveSamePattern } from './reuse.js';
import { type SchurOptions, schur } from './schur/schur.js';
import { type SchwarzOptions, schwarz } from './schwarz/schwarz.js';
import { type CprOptions, cpr } from './two-level/cpr.js';
import { type TwoLevelOptions, twoLevel } from './two-level/two-level.js';

/** The preconditioners that hold no other preconditioner. */
export type SimpleOptions =
  | NoneOptions
  | JacobiOptions
  | ChebyshevOptions
  | Spai0Options
  | SorOptions
  | SsorOptions
  | IluOptions
  | DiluOptions
  | IlutOptions
  | DirectOptions;

/** A built-in preconditioner, as `{ type, ...options }`. Any of them can also be a smoother or a coarse solver. */
export type PreconditionerOptions =
  | SimpleOptions
  | KrylovOptions<PreconditionerChoice>
  | AmgOptions<PreconditionerChoice>
  | TwoLevelOptions<PreconditionerChoice>
  | CprOptions<PreconditionerChoice>
  | SchwarzOptions<PreconditionerChoice>
  | SchurOptions<PreconditionerChoice>;

/** The name of a built-in preconditioner, which stands for it with its default options. */
export type PreconditionerName =
  // Spelled out, since `PreconditionerOptions['type']` would define a choice by itself.
  (SimpleOptions | KrylovOptions | AmgOptions | TwoLevelOptions | CprOptions | SchwarzOptions | SchurOptions)['type'];

/**
 * A preconditioner: a name, `{ type, ...options }`, or your own object.
 *
 * @example
 * ```js
 * import { solve } from 'vcycle';
 * import { poisson2d } from 'vcycle/gallery';
 *
 * const { A, b } = poisson2d(32);
 * const preconditioner = { type: 'amg', smoother: 'ssor', cycle: 'W' };
 * const { status } = await solve(A, b, { method: 'cg', preconditioner });
 * console.log(status); // converged
 * ```
 */
export type PreconditionerChoice = PreconditionerName | PreconditionerOptions | CustomPreconditioner;

/** Each definition is handed only its own options and plans, which the table's type cannot say. */
const DEFINITIONS: Record<PreconditionerName, unknown> = {
  none,
  jacobi,
  chebyshev,
  spai0,
  'gauss-seidel': sor,
  sor,
  ssor,
  ilu,
  dilu,
  ilut,
  direct,
  krylov,
  amg,
  'two-level': twoLevel,
  cpr,
  schwarz,
  schur,
};

const definitionOf = (type: string): Definition<object, Plan> =>
  (type === 'custom' ? custom : DEFINITIONS[type as PreconditionerName]) as Definition<object, Plan>;

export const PRECONDITIONER_TYPES = Object.keys(DEFINITIONS) as PreconditionerName[];

const readBuiltIn = variant<PreconditionerOptions>(PRECONDITIONER_TYPES, (type) =>
  definitionOf(type).fields(readPreconditioner),
);

export const readPreconditioner: Reader<PreconditionerChoice> = (value, path) =>
  isCustom(value) ? value : readBuiltIn(value, path);

function optionsOf(choice: Choice): { readonly type: string; readonly object?: CustomPreconditioner } {
  if (isCustom(choice)) return { type: 'custom', object: choice };
  return typeof choice === 'string' ? { type: choice } : (choice as PreconditionerOptions);
}

export function traitsOf(choice: PreconditionerChoice): Traits {
  const options = optionsOf(choice);
  return definitionOf(options.type).traits?.(options) ?? { ignoresOrder: false };
}

/** The pattern work of `previous` is kept only where it still holds, which an inner matrix can end at any update. */
export function setUp(A: Operator, choice: Choice, context: SetupContext, previous?: Plan): Plan {
  const options = optionsOf(choice);
  const { type } = options;
  const stillHolds =
    previous?.type === type &&
    previous.forDefinite === context.definite &&
    haveSamePattern(previous.A.matrix, A.matrix);
  const own = definitionOf(type).setUp(A, options, context, stillHolds ? previous : undefined);
  return { ...own, type, A, forDefinite: context.definite };
}

export function build(plan: Plan): Smoother {
  return asSmoother(plan.A, definitionOf(plan.type).build(plan, build));
}

const listOperators: OperatorsOf = (plan, use = 'apply') => {
  const definition = definitionOf(plan.type);
  const own = definition.operators(plan, listOperators);
  return use === 'improve' && !definition.improvesWithoutA ? [plan.A, ...own] : own;
};

/** Every operator that the built preconditioner multiplies by when it is applied. */
export const operatorsOf = (plan: Plan): Set<Operator> => new Set(listOperators(plan));

/** Records the GPU refresh of a plan, whose own matrix has its new values already. */
export function refresh(plan: Plan, refresher: Refresher): void {
  const context: RefreshContext = {
    refresher,
    spectra: new SpectrumRefresh(refresher),
    refresh(inner) {
      const definition = definitionOf(inner.type);
      if (!definition.refresh) throw cannotRefresh(inner);
      definition.refresh(inner, context);
    },
  };
  context.refresh(plan);
}

/** The levels of a plan and of its coarse solver in turn, and what solves the last. */
export function levelsOf(plan: Plan): { levels: LevelPlan[]; last: Plan } {
  const hierarchy = definitionOf(plan.type).hierarchy?.(plan);
  if (!hierarchy) return { levels: [], last: plan };
  const { levels, last } = levelsOf(hierarchy.coarseSolver);
  return { levels: [...hierarchy.levels, ...levels], last };
}
