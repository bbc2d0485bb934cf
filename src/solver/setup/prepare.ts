import { operator } from '../../backend/operands.js';
import type { Partition } from '../../graph/index-sets.js';
import { breadthFirst, scatter } from '../../graph/locality.js';
import { type Csr, isScalar } from '../../matrix/csr.js';
import { gather, permute, placesIn } from '../../matrix/permute.js';
import { looksDefinite } from '../../matrix/properties.js';
import type { Plan, SetupContext } from '../../preconditioners/definition.js';
import { type PreconditionerChoice, setUp } from '../../preconditioners/table.js';
import { isRecord } from '../../schema.js';
import { type PartitionOptions, partitionOf } from '../partitions.js';
import { equalArrays, rowScales, type System } from '../system.js';

/** A preconditioner's set-up for a system, with what the caller should know about it. */
export interface Prepared {
  readonly system: System;
  readonly partition?: Partition;
  /** Where the rows were renumbered: the system's number of each block row of `plan.A`. */
  readonly order?: Int32Array;
  readonly plan: Plan;
  readonly notes: readonly string[];
  /** Calls of the caller's own code that are due once the set-up is in use. */
  readonly afterwards: readonly (() => unknown)[];
}

/** A smaller x stays in the cache whatever its order. */
const ROWS_WORTH_RENUMBERING = 30_000;
/** Meshes as generators write them scatter less than this, and gain too little. */
const SCATTERED = 0.35;

/** With `previous`, for the same pattern, its pattern work is kept, unless other rows are now pinned or the symmetry has changed. */
export function prepare(
  system: System,
  choice: PreconditionerChoice,
  options: PartitionOptions,
  report: SetupContext['report'],
  previous?: Prepared,
): Prepared {
  const { properties, floating, nullspace, scale } = system;
  const { matrix, differenceForm } = system.A;
  const partition = previous ? previous.partition : partitionOf(matrix, options);
  const renumbers = !partition && properties.zeroDiagonal === undefined && ignoresOrder(choice);
  const order = renumbers ? (previous ? previous.order : localOrder(matrix)) : undefined;
  const A = order ? operator(permute(matrix, order), differenceForm) : system.A;
  const parts = isScalar(matrix) && floating ? (order ? gather(floating, order) : floating) : undefined;
  const setting: SetupContext = {
    partition,
    order,
    role: 'preconditioner',
    definite: looksDefinite(properties),
    singular: (floating ?? nullspace) && { parts },
    scaling: { uniform: scale, rows: system.pinnedScales.some((own) => own !== scale) ? rowScales(system) : undefined },
    derived: false,
    notes: order ? ['The rows were renumbered, so that neighbours lie close together in memory.'] : [],
    onUpdate: [],
    report,
    setUp,
  };
  const reusable =
    previous &&
    previous.order === order &&
    looksDefinite(previous.system.properties) === setting.definite &&
    equalArrays(previous.system.properties.pinned, properties.pinned);
  const plan = setUp(A, choice, setting, reusable ? previous.plan : undefined);
  return { system, partition, order, plan, notes: setting.notes, afterwards: previous ? setting.onUpdate : [] };
}

/** AMG with its own smoother and coarse solver promises nothing about the order of the rows. */
function ignoresOrder(choice: PreconditionerChoice): boolean {
  const options: Record<string, unknown> = isRecord(choice) ? choice : { type: choice };
  return options.type === 'amg' && !options.smoother && !options.coarseSolver;
}

const localOrder = (A: Csr): Int32Array | undefined =>
  A.rows >= ROWS_WORTH_RENUMBERING && scatter(A) > SCATTERED ? breadthFirst(A) : undefined;

/** A vector in the numbering of `plan.A`, and back. Where that is the caller's own, it is the same array. */
export const toWorking = ({ order, plan }: Prepared, v: Float64Array): Float64Array =>
  order ? gather(v, order, plan.A.matrix.blockRows) : v;

export const fromWorking = ({ order, plan }: Prepared, v: Float64Array): Float64Array =>
  order ? gather(v, placesIn(order), plan.A.matrix.blockRows) : v;
