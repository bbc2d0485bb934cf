import { VcycleError } from '../../errors.js';
import { type Csr, csr, diagonal, height, range } from '../../matrix/csr.js';
import { galerkin } from '../../matrix/galerkin.js';
import { isArray } from '../../matrix/validate.js';
import { invalidOption, oneOf, whole } from '../../schema.js';
import { type MultilevelPlan, multilevel } from '../amg/cycles.js';
import { readNumbers } from '../amg/near-nullspace.js';
import type { Choice, Definition } from '../definition.js';
import { invertDiagonal } from '../relaxation/diagonal.js';
import { spaceOf } from './coarse-space.js';
import { setUpTwoLevels } from './two-level.js';

/** Constrained pressure residual (Wallis 1983): a solve for the pressure alone, then a smoother on everything. */
export interface CprOptions<Inner = Choice> {
  /** Selects this preconditioner. */
  type: 'cpr';
  /** The pressure's place in each block. Default: 0. */
  pressureIndex?: number;
  /** How a block's equations are summed into its pressure equation: one weight a row. Default: `'quasi-impes'`. */
  weights?: 'quasi-impes' | ArrayLike<number>;
  /** What is applied to all unknowns after the pressure solve. Default: `'ilu'`. */
  smoother?: Inner;
  /** What solves for the pressure. Default: `amg` with classical coarsening. */
  coarseSolver?: Inner;
}

/** On a weighted pressure system, which is not symmetric, it takes half the iterations of smoothed aggregation. */
const PRESSURE_SOLVER = { type: 'amg', coarsening: 'classical' } as const;

export const cpr: Definition<CprOptions, MultilevelPlan> = {
  fields: (inner) => ({
    pressureIndex: whole(0),
    weights: (value, path) => (isArray(value) ? readNumbers : oneOf(['quasi-impes']))(value, path),
    smoother: inner,
    coarseSolver: inner,
  }),
  setUp(
    A,
    { pressureIndex = 0, weights = 'quasi-impes', smoother = 'ilu', coarseSolver = PRESSURE_SOLVER },
    context,
    previous,
  ) {
    const { matrix } = A;
    const { rows, blockRows: size } = matrix;
    if (size === 1)
      throw new VcycleError(
        'unsuitable-matrix',
        'CPR needs a block of unknowns for each cell: give the matrix its blockSize.',
      );
    if (pressureIndex >= size)
      throw invalidOption(`Option pressureIndex is ${pressureIndex}, but a block has ${size} unknowns.`);
    if (weights !== 'quasi-impes' && weights.length !== height(matrix)) {
      throw invalidOption(`Option weights has length ${weights.length}, but the matrix has ${height(matrix)} rows.`);
    }
    const cells = { rows, cols: rows, rowPtr: range(rows + 1), colIdx: range(rows) };
    const R = csr(
      cells,
      weights === 'quasi-impes' ? quasiImpes(matrix, pressureIndex) : Float64Array.from(weights),
      1,
      size,
    );
    const P = csr(
      cells,
      new Float64Array(rows * size).map((_, row) => Number(row % size === pressureIndex)),
      size,
      1,
    );
    const space = spaceOf(P, R, galerkin(R, matrix, P), false, context);
    return {
      summary: 'CPR',
      ...setUpTwoLevels(A, space, { smoother, coarseSolver, preSweeps: 0, postSweeps: 1 }, context, previous),
    };
  },
  ...multilevel,
};

/** The weights that free each cell's pressure equation of its other unknowns: a row of the inverse diagonal block. */
function quasiImpes(A: Csr, pressureIndex: number): Float64Array {
  const { values, size } = invertDiagonal(A, diagonal(A), 'CPR');
  const weights = new Float64Array(height(A));
  for (let i = 0; i < A.rows; i++) {
    const row = values.subarray((i * size + pressureIndex) * size, (i * size + pressureIndex + 1) * size);
    const largest = row.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0) || 1;
    for (let c = 0; c < size; c++) weights[i * size + c] = row[c] / largest;
  }
  return weights;
}
