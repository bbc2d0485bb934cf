import type { PackedSource } from '../backend/backend.js';
import { operator } from '../backend/operands.js';
import type { Partition } from '../graph/index-sets.js';
import { isScalar } from '../matrix/csr.js';
import { gather, permute } from '../matrix/permute.js';
import { looksDefinite } from '../matrix/properties.js';
import { equalArrays } from '../matrix/vectors.js';
import type { Plan, SetupContext } from '../preconditioners/definition.js';
import { build, type PreconditionerChoice, setUp, traitsOf } from '../preconditioners/table.js';
import type { CandidateId, PreconditionerCandidate } from '../strategy/candidates.js';
import { notesOnUnusedHints, withHints } from '../system/hints.js';
import { notesOnPartitions, type PartitionOptions, partitionOf } from '../system/partitions.js';
import { localOrder, toWorking } from '../system/renumbering.js';
import type { System } from '../system/system.js';

/** A preconditioner's set-up for a system, with what the caller should know about it. */
export interface PreconditionerSetup {
  readonly system: System;
  readonly partition?: Partition;
  /** Where the rows were renumbered: the caller's number of each block row of `plan.A`, or of each of its unknowns. */
  readonly order?: Int32Array;
  /** The part of that which is for locality: the number in `system.A` of each block row of `plan.A`. */
  readonly blockOrder?: Int32Array;
  readonly plan: Plan;
  readonly notes: readonly string[];
  /** Calls of the caller's own code that are due if this set-up gives the matrix new values. */
  readonly onUpdate: readonly (() => unknown)[];
}

/** All that the host prepares for one candidate of the fallback chain. */
export interface Setup extends PreconditionerSetup {
  readonly candidate: Pick<PreconditionerCandidate, 'id' | 'reason' | 'method'>;
  /** Why the candidates before it could not be set up, and which they were. */
  readonly refusals: readonly string[];
  readonly refused: readonly CandidateId[];
  /** Present where a worker packs its matrices. */
  readonly packed?: PackedSource;
  /** Present where a worker has recorded its frames. Only frame/ can read them. */
  readonly frames?: unknown;
}

/** `previous` is a set-up of the same choice on the same pattern, whose pattern work is kept where it still holds. */
export function setUpPreconditioner(
  system: System,
  given: PreconditionerChoice,
  options: PartitionOptions & Pick<SetupContext, 'onWebGpu' | 'factorLimits'>,
  report: SetupContext['report'],
  previous?: PreconditionerSetup,
): PreconditionerSetup {
  const { properties, floating, nullspace, scaling } = system;
  const { matrix, differenceForm } = system.A;
  const choice = withHints(given, system);
  const partition = previous ? previous.partition : partitionOf(matrix, options);
  const mayRenumber = !partition && properties.zeroDiagonal === undefined && traitsOf(choice).ignoresOrder;
  const order = mayRenumber ? (previous ? previous.blockOrder : localOrder(matrix)) : undefined;
  const fromCaller = system.order && order ? gather(system.order, order, matrix.blockRows) : (system.order ?? order);
  const A = order ? operator(permute(matrix, order), differenceForm) : system.A;
  const parts = isScalar(matrix) && floating ? (order ? gather(floating, order) : floating) : undefined;
  const context: SetupContext = {
    partition,
    order,
    role: 'preconditioner',
    definite: looksDefinite(properties),
    dynamic: system.dynamic,
    onWebGpu: options.onWebGpu,
    factorLimits: options.factorLimits,
    singular: floating || nullspace?.right.rows ? { parts } : undefined,
    scaling: { ...scaling, rows: scaling.rows && toWorking(scaling.rows, fromCaller) },
    derived: false,
    notes: order ? ['The rows were renumbered, so that neighbours lie close together in memory.'] : [],
    onUpdate: [],
    report,
    setUp,
    build,
  };
  const isReusable = previous && previous.blockOrder === order && haveSameStructure(previous.system, system, choice);
  const plan = setUp(A, choice, context, isReusable ? previous.plan : undefined);
  const notes = [
    ...(system.nullspaceNote ? [system.nullspaceNote] : []),
    ...system.notes,
    ...(choice === given ? notesOnUnusedHints(system, plan) : []),
    ...context.notes,
    ...notesOnPartitions(options, partition, plan),
  ];
  return { system, partition, order: fromCaller, blockOrder: order, plan, notes, onUpdate: context.onUpdate };
}

/** Pattern work rests on whether the matrix looks definite, and most of it on which rows are Dirichlet rows. */
const haveSameStructure = (
  { properties: a }: System,
  { properties: b }: System,
  choice: PreconditionerChoice,
): boolean =>
  looksDefinite(a) === looksDefinite(b) &&
  (traitsOf(choice).followsDirichletRows || equalArrays(a.dirichlet, b.dirichlet));
