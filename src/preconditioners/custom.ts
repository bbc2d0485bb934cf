import { external } from '../backend/external.js';
import type { Inverse } from '../backend/inverse.js';
import { blockDiagonal, vector } from '../backend/operands.js';
import { VcycleError } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkArray } from '../matrix/validate.js';
import { isRecord } from '../schema.js';
import type { Definition, Plan } from './definition.js';
import { publicMatrix, type Scaling } from './scaling.js';

export { publicMatrix, type Scaling };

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
  readonly scaling: Scaling;
}

export const isCustom = (value: unknown): value is CustomPreconditioner =>
  isRecord(value) && (typeof value.apply === 'function' || typeof value.encode === 'function');

/** The largest power of two in f32. An infinite factor would turn a zero defect into NaN. */
const MAX_FACTOR = 2 ** 127;

export const custom: Definition<CustomOptions, CustomPlan> = {
  fields: () => ({ object: (value) => value as CustomPreconditioner }),
  setUp(A, { object }, { scaling, onUpdate }) {
    const matrix = publicMatrix(A.matrix, scaling);
    onUpdate.push(() => object.update?.(matrix));
    const hooks = { pre: object.pre?.bind(object), post: object.post?.bind(object) };
    return { summary: "the caller's own", symmetric: false, hooks, object, matrix, scaling };
  },
  build: (plan) => (plan.object.encode ? unscaledOnDevice(plan) : unscaledOnHost(plan)),
  operators: () => [],
};

/** The caller's M is for A, and ours is for S A: x = M^-1 S^-1 b. In f64 no factor of S can overflow. */
function unscaledOnHost(plan: CustomPlan): Inverse {
  const { uniform, rows } = plan.scaling;
  const apply = (b: Float64Array) =>
    callApply(
      plan,
      b.map((entry, i) => entry / (rows?.[i] ?? uniform)),
    );
  return { apply: external(plan.matrix.rows, { apply }) };
}

/** The same in f32, where the uniform factor waits for the result, so that the defect stays in range. */
function unscaledOnDevice(plan: CustomPlan): Inverse {
  const { object, matrix, scaling } = plan;
  const { uniform, rows } = scaling;
  const call = external(matrix.rows, {
    apply: object.apply && ((d) => callApply(plan, d)),
    encode: (encoder, d, v) => object.encode?.(encoder, { d, v }),
  });
  if (!rows) return { apply: (ops, b, x) => call(ops, b, x, 1 / uniform) };
  const factors = rows.map((factor) => Math.min(uniform / factor, MAX_FACTOR));
  const unscale = blockDiagonal('inverse row scales', { values: factors, size: 1 });
  const defect = vector('unscaled defect', matrix.rows);
  return {
    apply(ops, b, x) {
      ops.scale(unscale, 1, b, defect);
      call(ops, defect, x, 1 / uniform);
    },
  };
}

async function callApply({ object, matrix }: CustomPlan, d: Float64Array): Promise<Float64Array> {
  // A diverging iteration is about to end as a status; the caller's code need not see its overflow.
  if (!d.every(Number.isFinite)) return d;
  const v = checkArray("The result of the preconditioner's apply", await object.apply?.(d, matrix), 'invalid-vector');
  if (v.length !== matrix.rows) {
    throw new VcycleError(
      'invalid-vector',
      `The preconditioner's apply returned length ${v.length}, but length ${matrix.rows} is needed.`,
    );
  }
  return Float64Array.from(v);
}
