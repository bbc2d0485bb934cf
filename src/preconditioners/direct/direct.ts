import type { Inverse } from '../../backend/inverse.js';
import { type Operator, operator } from '../../backend/operands.js';
import {
  type Analysis,
  type Decomposition,
  decompose,
  dependentRows,
  METHOD_NAMES,
} from '../../factorisation/decomposition.js';
import { REPAIRED_PIVOT, sparseFactors } from '../../factorisation/sparse-factors.js';
import { toScalar } from '../../matrix/blocks.js';
import { type Csr, fromDense, toDense } from '../../matrix/csr.js';
import { DenseInverter } from '../../matrix/dense.js';
import { propertiesOf } from '../../matrix/properties.js';
import { withScratch } from '../../wasm/scope.js';
import { cannotRefresh, type Definition, type Plan, type SetupContext } from '../definition.js';
import { regularise, regularisedRowsOf } from '../floating.js';
import { refreshInverse } from './refresh.js';
import { buildSweeps, noteRepairs, operatorsOfSweeps, type Sweeps, scheduleSweeps } from './sweeps.js';

/** An exact solve by sparse factors, or up to 400 rows by the inverse. */
export interface DirectOptions {
  /** Selects this preconditioner. */
  type: 'direct';
}

interface DenseInverse {
  readonly inverse: Operator;
  readonly regularisedRows: readonly number[];
  /** Whether it could have been formed without pivoting, as the GPU forms it. */
  readonly refreshable: boolean;
}

interface DirectPlan extends Plan {
  /** Supernodal factors serve the CPU as they are, and become sweeps for WebGPU. */
  readonly solver: DenseInverse | Decomposition | Sweeps;
  readonly analysis?: Analysis;
}

/** Up to this size the inverse itself is formed: its product is one dispatch, where triangular solves are a chain. */
const MAX_DENSE_ROWS = 400;
/** A smaller pivot of the equilibrated matrix counts as zero. A contrast of 1e8 leaves true ones near 1e-9. */
const SINGULAR_PIVOT = 1e-12;
/** Null vectors other than floating parts' constants leave pivots that carry the rounding of every finer level. */
const ROUNDED_PIVOT = 1e-9;
/** For each entry of L, the arena holds a row's copy in f64 and its packed form as a sweep is made ready. */
const BYTES_TO_PACK = 32;

export const direct: Definition<DirectOptions, DirectPlan> = {
  fields: () => ({}),
  traits: () => ({ ignoresOrder: false, exact: true }),
  setUp({ matrix }, _options, context, previous) {
    const { singular } = context;
    const regularisedRows = regularisedRowsOf(matrix, singular);
    const A = regularise(toScalar(matrix), regularisedRows);
    if (A.rows > MAX_DENSE_ROWS)
      return { symmetric: true, exact: true, ...withScratch(() => sparse(A, context, previous?.analysis)) };
    const values = toDense(A);
    new DenseInverter(A.rows).invert(values, 0, singular && !singular.parts ? ROUNDED_PIVOT : SINGULAR_PIVOT);
    const inverse = operator(fromDense(A.rows, values));
    const solver = { inverse, regularisedRows, refreshable: propertiesOf(A).zeroDiagonal === undefined };
    return { summary: 'dense inverse', symmetric: true, exact: true, solver };
  },
  build({ solver }) {
    if ('inverse' in solver) return { apply: (ops, b, x) => ops.multiply(solver.inverse, b, x) };
    return 'before' in solver ? buildSweeps(solver) : buildSupernodal(solver);
  },
  operators({ solver }) {
    if ('inverse' in solver) return [solver.inverse];
    return 'before' in solver ? operatorsOfSweeps(solver) : [];
  },
  refresh(plan, { refresher }) {
    const { A, solver } = plan;
    if (!('inverse' in solver && solver.refreshable)) throw cannotRefresh(plan);
    refreshInverse(A.matrix, solver.inverse.matrix, solver.regularisedRows, refresher);
  },
};

function sparse(
  A: Csr,
  { onWebGpu, factorLimits: limits, notes }: SetupContext,
  previous?: Analysis,
): Pick<DirectPlan, 'summary' | 'solver' | 'analysis'> {
  const { decomposition, analysis } = decompose(A, previous, { bytesAfter: onWebGpu ? BYTES_TO_PACK : 0, limits });
  const { factors, singletons } = decomposition;
  const name = METHOD_NAMES[factors.method];
  noteRepairs(name, dependentRows(decomposition), notes);
  // An iteration needs a regular preconditioner, should a pivot have been taken for zero that was only small.
  for (const k of factors.nullPivots) factors.inverseDiagonal[k] = 1 / REPAIRED_PIVOT;
  const solver = onWebGpu ? scheduleSweeps(sparseFactors(factors), singletons) : decomposition;
  return { summary: `sparse ${name}`, solver, analysis };
}

function buildSupernodal(decomposition: Decomposition): Inverse {
  const applyMany: Inverse['applyMany'] = (ops, b, out) => ops.push({ kind: 'direct', decomposition, b, out });
  return { apply: (ops, b, x) => applyMany(ops, [b], [x]), applyMany };
}
