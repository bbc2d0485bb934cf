import type { Operator } from '../backend/operands.js';
import { type Reader, variant } from '../schema.js';
import { amg } from './amg/amg.js';
import type { AmgOptions } from './amg/options.js';
import { type CustomPreconditioner, custom, isCustom } from './custom.js';
import { asSmoother, type Definition, type Plan, type Setting, type Smoother } from './definition.js';
import { type DirectOptions, direct, type IlutOptions, ilut } from './direct/direct.js';
import { type DiluOptions, dilu, type IluOptions, ilu } from './ilu/ilu.js';
import { type KrylovOptions, krylov } from './krylov.js';
import { type NoneOptions, none } from './none.js';
import { type ChebyshevOptions, chebyshev } from './relaxation/chebyshev.js';
import { type JacobiOptions, jacobi } from './relaxation/jacobi.js';
import { type SorOptions, type SsorOptions, sor, ssor } from './relaxation/sor.js';
import { type Spai0Options, spai0 } from './relaxation/spai0.js';
import { type SchwarzOptions, schwarz } from './schwarz/schwarz.js';
import { type CprOptions, cpr } from './two-level/cpr.js';
import { type TwoLevelOptions, twoLevel } from './two-level/two-level.js';

export type PreconditionerOptions =
  | NoneOptions
  | JacobiOptions
  | ChebyshevOptions
  | Spai0Options
  | SorOptions
  | SsorOptions
  | IluOptions
  | DiluOptions
  | IlutOptions
  | DirectOptions
  | KrylovOptions
  | AmgOptions
  | TwoLevelOptions
  | CprOptions
  | SchwarzOptions;

/** A type's name, a type with options, or the caller's own object. */
export type PreconditionerChoice = PreconditionerOptions['type'] | PreconditionerOptions | CustomPreconditioner;

export type PlanType = PreconditionerOptions['type'] | 'custom';

/** Each definition is handed only its own options and plans, which the table's type cannot say. */
const DEFINITIONS: Record<PreconditionerOptions['type'], unknown> = {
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
};

const definitionOf = (type: PlanType): Definition<object, Plan> =>
  (type === 'custom' ? custom : DEFINITIONS[type]) as Definition<object, Plan>;

export const PRECONDITIONER_TYPES = Object.keys(DEFINITIONS) as PreconditionerOptions['type'][];

const readBuiltIn = variant<PreconditionerOptions>(PRECONDITIONER_TYPES, (type) =>
  definitionOf(type).fields(readPreconditioner),
);

export const readPreconditioner: Reader<PreconditionerChoice> = (value, path) =>
  isCustom(value) ? value : readBuiltIn(value, path);

export function setUp(A: Operator, choice: PreconditionerChoice, setting: Setting, previous?: Plan): Plan {
  const options = isCustom(choice)
    ? { type: 'custom' as const, object: choice }
    : typeof choice === 'string'
      ? { type: choice }
      : choice;
  const { type } = options;
  return { ...definitionOf(type).setUp(A, options, setting, previous?.type === type ? previous : undefined), type, A };
}

export function build(plan: Plan): Smoother {
  return asSmoother(plan.A, definitionOf(plan.type).build(plan, build));
}
