import type { Inverse } from '../backend/inverse.js';
import { type Operator, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import { VcycleError } from '../errors.js';
import type { FactorLimits } from '../factorisation/symbolic.js';
import type { Partition } from '../graph/index-sets.js';
import { height } from '../matrix/csr.js';
import type { Fields, Reader } from '../schema.js';
import type { Aggregates } from './amg/coarsening.js';
import type { Jacobi } from './relaxation/spectrum.js';
import type { SpectrumRefresh } from './relaxation/spectrum-refresh.js';
import type { Scaling } from './scaling.js';
import type { Subdomains } from './schwarz/subdomains.js';

/** An inner preconditioner's name, options or object, such as a smoother: any `PreconditionerChoice`. */
export type Choice = string | object;

/** What set-up leaves: plain data in f64, which knows no device. Each type adds its own. */
export interface Plan {
  readonly type: string;
  readonly A: Operator;
  /** Whether A looked definite. The pattern of a restriction rests on that. */
  readonly forDefinite: boolean;
  /** The preconditioner in a few words. */
  readonly summary: string;
  /** Whether it is a fixed symmetric operator when A is symmetric, as CG and MINRES expect. */
  readonly symmetric: boolean;
  /** Whether it is a direct solve. */
  readonly exact?: boolean;
  /** Whether it stays the same when the rows of A are scaled, as only the identity does. */
  readonly ignoresScale?: boolean;
  /** The caller's own code, to run before and after each solve if this is the outermost plan. */
  readonly hooks?: {
    readonly pre?: (x: Float64Array, b: Float64Array) => unknown;
    readonly post?: (x: Float64Array) => unknown;
  };
  /** Whether it, or a plan inside it, used the partition, and the overlap of its subdomains. */
  readonly partitioned?: boolean;
  readonly overlapping?: boolean;
}

/** What a definition's set-up returns. The table adds the rest. */
export type OwnPart<Own extends Plan> = Omit<Own, 'type' | 'A' | 'forDefinite'>;

/** A level of a multilevel method that has a coarser one. */
export interface LevelPlan {
  readonly A: Operator;
  readonly P: Operator;
  readonly R: Operator;
  readonly damping: number;
  readonly smoother: Plan;
  /** Absent where the transfer came from the caller. */
  readonly structure?: { readonly aggregates: Aggregates };
}

/** What can be said of a choice before it is set up. */
export interface Traits {
  /** Whether it promises nothing about the order of the rows, so that they may be renumbered. */
  readonly ignoresOrder: boolean;
  /** Whether its pattern work still holds when other rows become Dirichlet rows. */
  readonly followsDirichletRows?: boolean;
  /** Whether its plan will be `exact`, so that a GPU of our own choosing is left for the CPU. */
  readonly exact?: boolean;
}

export interface Singularity {
  /** For each row of a scalar matrix, the part whose constant is a null vector, or -1. */
  readonly parts?: Int32Array;
}

/** Where in a larger method a preconditioner is being set up. */
export interface SetupContext {
  /** What a coarsening has found out about the level that is to be smoothed. */
  readonly jacobi?: Jacobi;
  /** A smoother must damp the rough part of the error, and takes other defaults. */
  readonly role: 'preconditioner' | 'smoother';
  /** Whether A is a matrix of our making, such as a coarse level, rather than the caller's. */
  readonly derived: boolean;
  /** Whether A is symmetric with a diagonal of one sign. */
  readonly definite: boolean;
  /** Whether the pattern work must serve any values on A's pattern. */
  readonly dynamic: boolean;
  /** Whether the plan will run on WebGPU. It must then run on the CPU too. */
  readonly onWebGpu?: boolean;
  /** Present if a factorisation that the caller did not ask for is to be refused above these. */
  readonly factorLimits?: FactorLimits;
  /** Present if A is known to be singular. */
  readonly singular?: Singularity;
  /** Present if A is to be split into subdomains. */
  readonly partition?: Partition;
  /** Present if A is the subdomains of another matrix, side by side. */
  readonly within?: Subdomains;
  /** Present if the caller's matrix was renumbered: their number of each block row. */
  readonly order?: Int32Array;
  /** What the rows of A were multiplied by. */
  readonly scaling: Scaling;
  /** Collects what the caller should know, such as a repaired pivot. */
  readonly notes: string[];
  /** Collects calls of the caller's own code, which are made if this set-up is an update and succeeds. */
  readonly onUpdate: (() => unknown)[];
  /** Tells whoever waits which step begins. It throws to abort. */
  readonly report: (step: string) => void;
  /** Sets up an inner preconditioner. */
  readonly setUp: (A: Operator, choice: Choice, context: SetupContext, previous?: Plan) => Plan;
  /** An inner preconditioner's launches, for a set-up that applies it. */
  readonly build: (plan: Plan) => Inverse;
}

/** Before or after a coarse correction. A one-way sweep turns round after it, to keep the cycle symmetric. */
export type Side = 'before' | 'after';

export interface Smoother extends Inverse {
  /** to = from + M^-1 (b - A from). It may overwrite `from`. */
  improve(ops: Recorder, b: Vector, from: Vector, to: Vector, side: Side): void;
}

/** The operators that an inner plan multiplies by when it is applied, and when it also improves an iterate. */
export type OperatorsOf = (plan: Plan, use?: 'apply' | 'improve') => Operator[];

export interface RefreshContext {
  readonly refresher: Refresher;
  readonly spectra: SpectrumRefresh;
  /** Refreshes an inner plan, whose own matrix has its new values already. */
  readonly refresh: (plan: Plan) => void;
}

export interface Definition<Options, Own extends Plan> {
  /** The checks of its options, given the check of an inner preconditioner's. */
  fields(inner: Reader<Choice>): Fields<Options>;
  /** Default: none of them holds. */
  traits?(options: Options): Traits;
  /** All host work. With `previous`, a plan for the same pattern, only the work on values is repeated. */
  setUp(A: Operator, options: Options, context: SetupContext, previous?: Own): OwnPart<Own>;
  /** The launches. Without an `improve` of its own it gets the general one. */
  build(plan: Own, inner: (plan: Plan) => Smoother): Inverse & Partial<Smoother>;
  /** The operators that its `apply` multiplies by. They are packed during set-up, off the main thread. */
  operators(plan: Own, inner: OperatorsOf): Operator[];
  /** Whether its own `improve` needs only those operators. Any other multiplies by A too. */
  readonly improvesWithoutA?: boolean;
  /** Records the value work of `setUp` once more, for new values on the GPU. Without it, `encodeUpdate` refuses. */
  refresh?(plan: Own, context: RefreshContext): void;
  /** A multilevel method's levels, and what solves the system below them. */
  hierarchy?(plan: Own): { readonly levels: readonly LevelPlan[]; readonly coarseSolver: Plan };
}

type PartitionUse = Pick<Plan, 'partitioned' | 'overlapping'>;

/** The use that a method makes of the partition, from that of its parts. */
export const partitionUse = (...parts: PartitionUse[]): PartitionUse => ({
  partitioned: parts.some((part) => part.partitioned),
  overlapping: parts.some((part) => part.overlapping),
});

export const cannotRefresh = ({ summary }: Plan): VcycleError =>
  new VcycleError(
    'unsupported',
    `encodeUpdate cannot refresh this on the GPU: ${summary}. It covers AMG with a small coarsest level, relaxation and red-black ILU(0). Use solver.update(values) instead.`,
  );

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
