import { external } from '../backend/external.js';
import { VcycleError } from '../errors.js';
import { toScalar } from '../matrix/blocks.js';
import { type Csr, height } from '../matrix/csr.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkArray } from '../matrix/validate.js';
import { scaled } from '../matrix/vectors.js';
import { isRecord } from '../schema.js';
import type { Definition, Plan } from './definition.js';

/** The caller's own preconditioner, smoother or coarse solver: `apply`, `encode` or both. All but `encode` may be async. */
export interface CustomPreconditioner {
  /** An approximation to A^-1 d. `A` is the matrix in question, which inside a hierarchy is a level's. */
  apply?(d: Float64Array, A: SparseMatrix): ArrayLike<number> | Promise<ArrayLike<number>>;
  /** The same as GPU work on the solver's device, from f32 buffer d to v. `solver.encode` needs it. */
  encode?(encoder: GPUCommandEncoder, buffers: { d: GPUBuffer; v: GPUBuffer }): void;
  /** Called before each solve with its first iterate, which it may change. */
  pre?(x: Float64Array, b: Float64Array): unknown;
  /** Called after each solve with its last iterate, which it may change. The residual is taken afterwards. */
  post?(x: Float64Array): unknown;
  /** Called when the solver's `update` has given the matrix new values. */
  update?(A: SparseMatrix): unknown;
}

export interface CustomOptions {
  type: 'custom';
  object: CustomPreconditioner;
}

export interface CustomPlan extends Plan {
  readonly object: CustomPreconditioner;
  readonly matrix: SparseMatrix;
  readonly scale: number;
}

export const isCustom = (value: unknown): value is CustomPreconditioner =>
  isRecord(value) && (typeof value.apply === 'function' || typeof value.encode === 'function');

/** An inner matrix as the caller knows it: without the solver's scaling. */
export function publicMatrix(A: Csr, scale = 1): SparseMatrix {
  const { rows, cols, rowPtr, colIdx, values } = toScalar(A);
  const blockSize = A.blockRows === A.blockCols ? A.blockRows : 1;
  return SparseMatrix.fromCsr({ rows, cols, rowPtr, colIdx, values: scaled(values, 1 / scale), blockSize });
}

export const custom: Definition<CustomOptions, CustomPlan> = {
  fields: () => ({ object: (value) => value as CustomPreconditioner }),
  setUp(A, { object }, { scale, afterwards }) {
    const matrix = publicMatrix(A.matrix, scale);
    afterwards.push(() => object.update?.(matrix));
    return { summary: "the caller's own", symmetric: false, object, matrix, scale };
  },
  build({ A, object, matrix, scale }) {
    async function apply(d: Float64Array): Promise<Float64Array> {
      // A diverging iteration is about to end as a status; the caller's code need not see its overflow.
      if (!d.every(Number.isFinite)) return d;
      const v = checkArray(
        "The result of the preconditioner's apply",
        await object.apply?.(d, matrix),
        'invalid-vector',
      );
      if (v.length !== height(A.matrix)) {
        throw new VcycleError(
          'invalid-vector',
          `The preconditioner's apply returned length ${v.length}, but length ${height(A.matrix)} is needed.`,
        );
      }
      return Float64Array.from(v);
    }
    const call = external(height(A.matrix), {
      apply: object.apply && apply,
      encode: object.encode && ((encoder, d, v) => object.encode?.(encoder, { d, v })),
    });
    return { apply: (ops, b, x) => call(ops, b, x, 1 / scale) };
  },
};
