import type { Inverse } from '../backend/inverse.js';
import { type Operator, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { Partition } from '../graph/index-sets.js';
import { height } from '../matrix/csr.js';
import type { Fields, Reader } from '../schema.js';
import type { Subdomains } from './schwarz/subdomains.js';
import type { PlanType, PreconditionerChoice } from './table.js';

/** What set-up leaves: plain data in f64, which knows no device. Each type adds its own. */
export interface Plan {
  readonly type: PlanType;
  readonly A: Operator;
  /** The preconditioner in a few words. */
  readonly summary: string;
  /** Whether it is a fixed symmetric operator when A is symmetric, as CG and MINRES expect. */
  readonly symmetric: boolean;
}

export interface Singularity {
  /** For each row of a scalar matrix, the part whose constant is a null vector, or -1. */
  readonly parts?: Int32Array;
}

/** Where in a larger method a preconditioner is being set up. */
export interface Setting {
  /** A smoother must damp the rough part of the error, and takes other defaults. */
  readonly role: 'preconditioner' | 'smoother';
  /** Whether A is a matrix of our making, such as a coarse level, rather than the caller's. */
  readonly derived: boolean;
  /** Whether A is symmetric with a diagonal of one sign. */
  readonly definite: boolean;
  /** Present if A is known to be singular. */
  readonly singular?: Singularity;
  /** Present if A is to be split into subdomains. */
  readonly partition?: Partition;
  /** Present if A is the subdomains of another matrix, side by side. */
  readonly within?: Subdomains;
  /** Present if the caller's matrix was renumbered: their number of each block row. */
  readonly order?: Int32Array;
  /** The power of two that the caller's matrix was multiplied by. */
  readonly scale: number;
  /** Collects what the caller should know, such as a repaired pivot. */
  readonly notes: string[];
  /** Collects calls of the caller's own code, which are made if this set-up is an update and succeeds. */
  readonly afterwards: (() => unknown)[];
  /** Tells whoever waits which step begins. It throws to abort. */
  readonly report: (step: string) => void;
  /** Sets up an inner preconditioner. */
  readonly setUp: (A: Operator, choice: PreconditionerChoice, setting: Setting, previous?: Plan) => Plan;
}

/** Before or after a coarse correction. A one-way sweep turns round after it, to keep the cycle symmetric. */
export type Side = 'before' | 'after';

export interface Smoother extends Inverse {
  /** to = from + M^-1 (b - A from). It may overwrite `from`. */
  improve(ops: Recorder, b: Vector, from: Vector, to: Vector, side: Side): void;
}

export interface Definition<Options, Own extends Plan> {
  /** The checks of its options, given the check of an inner preconditioner's. */
  fields(inner: Reader<PreconditionerChoice>): Fields<Options>;
  /** All host work. With `previous`, a plan for the same pattern, only the work on values is repeated. */
  setUp(A: Operator, options: Options, setting: Setting, previous?: Own): Omit<Own, 'type' | 'A'>;
  /** The launches. Without an `improve` of its own it gets the general one. */
  build(plan: Own, inner: (plan: Plan) => Smoother): Inverse & Partial<Smoother>;
}

/** Any approximate inverse smooths, through the residual. */
export function asSmoother(A: Operator, M: Inverse): Smoother {
  const defect = vector('defect', height(A.matrix));
  return {
    improve(ops, b, from, to) {
      ops.residual(A, from, b, defect);
      M.apply(ops, defect, to);
      ops.combine(to, [1, to], [1, from]);
    },
    ...M,
  };
}
