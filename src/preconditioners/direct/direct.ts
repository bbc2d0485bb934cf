import type { Inverse } from '../../backend/inverse.js';
import { blockDiagonal, type Operator, operator, vector } from '../../backend/operands.js';
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, fromDense, height, toDense } from '../../matrix/csr.js';
import { DenseInverter } from '../../matrix/dense.js';
import { propertiesOf } from '../../matrix/properties.js';
import { fraction, number } from '../../schema.js';
import { cannotRefresh, type Definition, type Plan, type SetupContext } from '../definition.js';
import { regularise, rowsToRegularise } from '../floating.js';
import { exactSolves, type Factors, repairNote, scheduleFactors, schedulesOf } from '../ilu/factors.js';
import { factorise, type LuAnalysis, type LuOptions } from './lu.js';
import { refreshInverse } from './refresh.js';

export interface DirectOptions {
  type: 'direct';
}

/** Threshold ILU with pivoting and a fill-reducing ordering. It needs no diagonal. */
export interface IlutOptions {
  type: 'ilut';
  /** Entries below this fraction of their pivot are dropped. Default: 1e-4. */
  dropTolerance?: number;
  /** The most entries in the factors, as a multiple of A's. Default: 10. */
  maxFill?: number;
}

interface SparseLu {
  readonly before: Operator;
  readonly factors: Factors;
  readonly after: Float64Array;
  readonly analysis: LuAnalysis;
}

export interface DenseInverse {
  readonly inverse: Operator;
  readonly regularisedRows: readonly number[];
  /** Whether it could have been formed without pivoting, as the GPU forms it. */
  readonly refreshable: boolean;
}

export interface FactorPlan extends Plan {
  readonly solver: DenseInverse | SparseLu;
}

/** Up to this size the inverse itself is formed: its product is one dispatch, where triangular solves are a chain. */
const MAX_DENSE_ROWS = 400;
/** With their copies for the device, this many entries take about 1 GB. */
const MAX_ENTRIES = 40_000_000;
/** A smaller pivot of the equilibrated matrix counts as zero. A contrast of 1e8 leaves true ones near 1e-9. */
const SINGULAR_PIVOT = 1e-12;
/** Null vectors other than floating parts' constants leave pivots that carry the rounding of every finer level. */
const ROUNDED_PIVOT = 1e-9;

export const direct: Definition<DirectOptions, FactorPlan> = {
  fields: () => ({}),
  setUp({ matrix }, _options, context, previous) {
    const { singular } = context;
    const A = regular(matrix, context);
    if (height(matrix) > MAX_DENSE_ROWS) {
      const solver = sparseLu(A, { dropTolerance: 0, maxFill: Number.POSITIVE_INFINITY }, 'LU', context, previous);
      return { summary: 'sparse LU', symmetric: true, exact: true, solver };
    }
    const values = toDense(A);
    new DenseInverter(A.rows).invert(values, 0, singular && !singular.parts ? ROUNDED_PIVOT : SINGULAR_PIVOT);
    const inverse = operator(fromDense(A.rows, values));
    const solver = {
      inverse,
      regularisedRows: regularisedRowsOf(matrix, context),
      refreshable: propertiesOf(A).zeroDiagonal === undefined,
    };
    return { summary: 'dense inverse', symmetric: true, exact: true, solver };
  },
  build,
  operators,
  refresh(plan, { refresher }) {
    const { A, solver } = plan;
    if (!('inverse' in solver && solver.refreshable)) throw cannotRefresh(plan);
    refreshInverse(A.matrix, solver.inverse.matrix, solver.regularisedRows, refresher);
  },
};

/** ILUT (Saad 1994). */
export const ilut: Definition<IlutOptions, FactorPlan> = {
  fields: () => ({ dropTolerance: fraction, maxFill: number('a number, at least 1', (fill) => fill >= 1) }),
  setUp({ matrix }, { dropTolerance = 1e-4, maxFill = 10 }, context, previous) {
    const solver = sparseLu(regular(matrix, context), { dropTolerance, maxFill }, 'ILUT', context, previous);
    return { summary: `ILUT(${dropTolerance}, ${maxFill})`, symmetric: false, solver };
  },
  build,
  operators,
};

const regularisedRowsOf = (A: Csr, { singular }: SetupContext): number[] =>
  singular?.parts ? rowsToRegularise(A, singular.parts) : [];

const regular = (A: Csr, context: SetupContext): Csr => regularise(toScalar(A), regularisedRowsOf(A, context));

function sparseLu(
  A: Csr,
  limits: Omit<LuOptions, 'maxEntries'>,
  name: string,
  { notes }: SetupContext,
  previous?: FactorPlan,
): SparseLu {
  const known = previous && 'analysis' in previous.solver ? previous.solver.analysis : undefined;
  const { before, lower, upper, inversePivots, after, sequence, repairedRows, analysis } = factorise(
    A,
    { ...limits, maxEntries: MAX_ENTRIES },
    known,
  );
  if (repairedRows.length > 0) notes.push(`${repairNote(name, repairedRows)} The matrix may be singular.`);
  return {
    before: operator(before),
    factors: scheduleFactors(lower, upper, { values: inversePivots, size: 1 }, schedulesOf({ lower, upper }, sequence)),
    after,
    analysis,
  };
}

function operators({ solver }: FactorPlan): Operator[] {
  return 'inverse' in solver ? [solver.inverse] : [solver.before, solver.factors.lower, solver.factors.upper];
}

function build({ solver }: FactorPlan): Inverse {
  if ('inverse' in solver) return { apply: (ops, b, x) => ops.multiply(solver.inverse, b, x) };
  const solves = exactSolves(solver.factors);
  const after = blockDiagonal('column scales', { values: solver.after, size: 1 });
  const y = vector('scaled solution', solver.after.length);
  return {
    apply(ops, b, x) {
      ops.multiply(solver.before, b, y);
      solves.forward(ops, y, y);
      solves.backward(ops, y);
      ops.scale(after, 1, y, x);
    },
  };
}
