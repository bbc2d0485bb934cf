// Arithmetic on the device's scalars. Truth values are 1 and 0.
import type { Scalar, Vector } from './operands.js';

export type Expression = number | Scalar | Element | Dot | Operation;

export interface Element {
  readonly kind: 'element';
  readonly array: Scalar;
  readonly index: Expression;
}

/** The value of a dot product that an earlier launch formed. */
export interface Dot {
  readonly kind: 'dot';
  readonly a: Vector;
  readonly b: Vector;
  /** Whether only the signs of b are taken. */
  readonly ofSigns?: boolean;
}

export type OperationName =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'mod'
  | 'sqrt'
  | 'abs'
  | 'min'
  | 'max'
  | 'less'
  | 'equal'
  | 'and'
  | 'or'
  | 'not'
  | 'choose'
  | 'finite'
  | 'unit'
  | 'inverseUnit';

export interface Operation {
  readonly kind: 'operation';
  readonly name: OperationName;
  readonly operands: readonly Expression[];
}

export type Statement =
  | { readonly kind: 'assign'; readonly target: Scalar | Element; readonly value: Expression }
  | { readonly kind: 'if'; readonly condition: Scalar; readonly body: Statement[] }
  | { readonly kind: 'repeat'; readonly index: Scalar; readonly count: Expression; readonly body: Statement[] }
  /** Counts the traffic that depends on a flag or a count, as that scalar now stands. */
  | { readonly kind: 'tally'; readonly flag: Scalar };

function operation<Operands extends Expression[]>(name: OperationName): (...operands: Operands) => Operation {
  return (...operands) => ({ kind: 'operation', name, operands });
}

type One = [Expression];
type Two = [Expression, Expression];

export const at = (array: Scalar, index: Expression): Element => ({ kind: 'element', array, index });
export const add = operation<Two>('add');
export const sub = operation<Two>('sub');
export const mul = operation<Two>('mul');
/** a / b, or 0 where b is 0: a GPU cannot be trusted to detect a NaN afterwards. */
export const div = operation<Two>('div');
/** The remainder of whole numbers. */
export const mod = operation<Two>('mod');
/** The square root, or 0 of a negative number. */
export const sqrt = operation<One>('sqrt');
export const abs = operation<One>('abs');
export const min = operation<Two>('min');
export const max = operation<Two>('max');
export const less = operation<Two>('less');
export const equal = operation<Two>('equal');
export const and = operation<Two>('and');
export const or = operation<Two>('or');
export const not = operation<One>('not');
export const choose = operation<[condition: Expression, ifTrue: Expression, ifFalse: Expression]>('choose');
export const finite = operation<One>('finite');
/** The power of two that brings a positive number to between 1 and 2. */
export const unit = operation<One>('unit');
/** The exact reciprocal of a `unit`, which a GPU's division does not promise; or 0 of 0. */
export const inverseUnit = operation<One>('inverseUnit');
export const hypot = (a: Expression, b: Expression): Expression => sqrt(add(mul(a, a), mul(b, b)));
