import { operator } from '../backend/operands.js';
import { toBlocks, toScalar } from '../matrix/blocks.js';
import { type Csr, csr, transpose } from '../matrix/csr.js';
import { gather, placesIn } from '../matrix/permute.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { type Aggregates, NONE } from '../preconditioners/amg/coarsening.js';
import type { LevelPlan } from '../preconditioners/amg/cycles.js';
import { publicMatrix, type Scaling } from '../preconditioners/custom.js';
import type { Plan } from '../preconditioners/definition.js';
import { levelsOf } from '../preconditioners/table.js';
import { runJob, type SetupJob } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';
import { weighRows } from '../system/scaling.js';
import { withScratch } from '../wasm/scope.js';

/** One level of a multilevel preconditioner. */
export interface HierarchyLevel {
  /** The level's matrix. */
  matrix: SparseMatrix;
  /** The transfer from the next coarser level to this one. The coarsest level has none. */
  prolongation?: SparseMatrix;
  /** The transfer from this level to the next coarser one. The coarsest level has none. */
  restriction?: SparseMatrix;
  /** Each block row's block row on the next level, or -1. Absent where the transfer is not by aggregates. */
  aggregates?: Int32Array<ArrayBuffer>;
  /** How many vertices the aggregation could not join to others. */
  counts?: {
    /** Vertices with no strong coupling. */
    isolated: number;
    /** Aggregates of one vertex. */
    single: number;
    /** Vertices left off the next level. */
    skipped: number;
  };
}

/** A copy of a preconditioner's levels. One that has no coarse level has just the matrix. */
export interface Hierarchy {
  /** The levels, finest first. */
  levels: HierarchyLevel[];
  /** Each unknown's aggregate on the coarsest level, or -1. Absent unless every level has aggregates. */
  coarsestAggregates?: Int32Array<ArrayBuffer>;
  /** The stored entries of all levels, divided by those of the finest. */
  operatorComplexity: number;
  /** The rows of all levels, divided by those of the finest. */
  gridComplexity: number;
  /** Whether the coarsest level is solved exactly. */
  coarseSolverIsDirect: boolean;
}

export function complexities(plan: Plan): Pick<Hierarchy, 'operatorComplexity' | 'gridComplexity'> {
  const { levels, last } = levelsOf(plan);
  const matrices = [...levels, last].map(({ A }) => A.matrix);
  const overFinest = (sizes: number[]): number => sizes.reduce((a, b) => a + b) / sizes[0] || 1;
  return {
    operatorComplexity: overFinest(matrices.map(({ values }) => values.length)),
    gridComplexity: overFinest(matrices.map(({ rows, blockRows }) => rows * blockRows)),
  };
}

/** The finest level's transfers, for the caller's numbering and rows. Unknowns that are not consecutive form no blocks. */
function asGiven({ P, R, structure }: LevelPlan, { order, system }: Setup): Partial<LevelPlan> {
  const { rowWeights, entries, A } = system;
  const scalarIfNeeded = system.order || rowWeights ? toScalar : (transfer: Csr) => transfer;
  const columnsBack = (inBlocks: Csr): Csr => {
    const transfer = scalarIfNeeded(inBlocks);
    if (!order) return transfer;
    const group = entries.rows / order.length / transfer.blockCols;
    const colIdx = transfer.colIdx.map((j) => order[Math.floor(j / group)] * group + (j % group));
    return csr({ ...transfer, colIdx }, transfer.values, transfer.blockRows, transfer.blockCols);
  };
  const restriction = columnsBack(R.matrix);
  const { colIdx, values } = restriction;
  const group = system.order ? A.matrix.blockRows : 1;
  const blockRowOf = order && placesIn(order).map((place) => place / group);
  return {
    P: operator(transpose(columnsBack(transpose(P.matrix)))),
    R: operator(rowWeights ? csr(restriction, weighRows(values, gather(rowWeights, colIdx))) : restriction),
    structure:
      structure && blockRowOf
        ? { aggregates: { ...structure.aggregates, of: gather(structure.aggregates.of, blockRowOf) } }
        : structure,
  };
}

export function hierarchyOf(setup: Setup): Hierarchy {
  const { plan, order, system } = setup;
  const { levels, last } = levelsOf(plan);
  const isAltered = system.order || system.rowWeights;
  const A = isAltered ? operator(toBlocks(system.entries, system.order ? 1 : system.A.matrix.blockRows)) : system.A;
  if ((order || isAltered) && levels.length > 0) levels[0] = { ...levels[0], ...asGiven(levels[0], setup), A };
  const scalingAt = (depth: number): Scaling | undefined =>
    depth > 0 ? { uniform: system.scaling.uniform } : isAltered ? undefined : system.scaling;
  const copies = levels.map(({ A, P, R, structure }, depth) => ({
    matrix: publicMatrix(A.matrix, scalingAt(depth)),
    prolongation: publicMatrix(P.matrix),
    restriction: publicMatrix(R.matrix),
    ...(structure && { aggregates: structure.aggregates.of.slice(), counts: countsOf(structure.aggregates) }),
  }));
  const { rows, blockRows } = A.matrix;
  const coarsestAggregates = copies.reduce<Int32Array<ArrayBuffer> | undefined>(
    (soFar, { aggregates }) => aggregates && soFar?.map((vertex) => (vertex === NONE ? NONE : aggregates[vertex])),
    Int32Array.from({ length: rows * blockRows }, (_, unknown) => Math.floor(unknown / blockRows)),
  );
  return {
    levels: [...copies, { matrix: publicMatrix((levels.length > 0 ? last.A : A).matrix, scalingAt(levels.length)) }],
    coarsestAggregates,
    ...complexities(plan),
    coarseSolverIsDirect: last.exact === true,
  };
}

/** For a solver whose levels went with its arena, or whose values were freed once they had been packed. */
export const hierarchyAfresh = (job: SetupJob): Hierarchy => hierarchyOf(withScratch(() => runJob(job, () => {})));

function countsOf({ count, of, isolated }: Aggregates): NonNullable<HierarchyLevel['counts']> {
  const sizes = new Int32Array(count);
  for (const aggregate of of) if (aggregate !== NONE) sizes[aggregate]++;
  return { isolated, single: sizes.filter((size) => size === 1).length, skipped: of.filter((a) => a === NONE).length };
}
