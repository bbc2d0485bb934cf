import type { Operator } from '../backend/operands.js';
import { type Reader, variant } from '../schema.js';
import { type AmgOptions, amg } from './amg/amg.js';
import { asSmoother, type Definition, type Plan, type Setting, type Smoother } from './definition.js';
import { type DirectOptions, direct } from './direct/direct.js';
import { type NoneOptions, none } from './none.js';
import { type ChebyshevOptions, chebyshev } from './relaxation/chebyshev.js';
import { type JacobiOptions, jacobi } from './relaxation/jacobi.js';

export type PreconditionerOptions = NoneOptions | JacobiOptions | ChebyshevOptions | DirectOptions | AmgOptions;

/** A type's name, or a type with options. */
export type PreconditionerChoice = PreconditionerOptions['type'] | PreconditionerOptions;

const DEFINITIONS: Record<PreconditionerOptions['type'], Definition<never, never>> = {
  none,
  jacobi,
  chebyshev,
  direct,
  amg,
} as never;

const definitionOf = (type: PreconditionerOptions['type']): Definition<PreconditionerOptions, Plan> =>
  DEFINITIONS[type];

export const PRECONDITIONER_TYPES = Object.keys(DEFINITIONS) as PreconditionerOptions['type'][];

export const readPreconditioner: Reader<PreconditionerOptions> = variant(PRECONDITIONER_TYPES, (type) =>
  definitionOf(type).fields(readPreconditioner),
);

export function setUp(A: Operator, choice: PreconditionerChoice, setting: Setting, previous?: Plan): Plan {
  const options = typeof choice === 'string' ? { type: choice } : choice;
  const { type } = options;
  return { ...definitionOf(type).setUp(A, options, setting, previous?.type === type ? previous : undefined), type, A };
}

export function build(plan: Plan): Smoother {
  return asSmoother(plan.A, definitionOf(plan.type).build(plan, build));
}
