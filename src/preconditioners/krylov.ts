import { type InnerSolve, innerKrylov } from '../krylov/inner.js';
import { fraction, whole } from '../schema.js';
import { type Choice, type Definition, type Plan, partitionUse } from './definition.js';

/** An inner iteration, such as an iterative coarse solver. */
export interface KrylovOptions<Inner = Choice> {
  /** Selects this preconditioner. */
  type: 'krylov';
  /** The inner iteration's own preconditioner. Default: `'jacobi'`. */
  preconditioner?: Inner;
  /** The most inner iterations. On WebGPU all are dispatched, even after convergence. Default: 20. */
  maxIterations?: number;
  /** The inner iteration ends once its residual has fallen by this factor. Default: 0.01. */
  rtol?: number;
}

export interface KrylovPlan extends Plan, InnerSolve {
  readonly inner: Plan;
}

export const krylov: Definition<KrylovOptions, KrylovPlan> = {
  fields: (inner) => ({ preconditioner: inner, maxIterations: whole(1, 1000), rtol: fraction }),
  setUp(A, { preconditioner = 'jacobi', maxIterations = 20, rtol = 0.01 }, context, previous) {
    const inner = context.setUp(A, preconditioner, { ...context, role: 'preconditioner' }, previous?.inner);
    const definite = context.definite && inner.symmetric;
    return {
      summary: `${definite ? 'CG' : 'GCR'} with ${inner.summary}`,
      symmetric: definite,
      ...partitionUse(inner),
      inner,
      steps: maxIterations,
      reduction: rtol,
      definite,
    };
  },
  build: (plan, inner) => innerKrylov(plan.A, inner(plan.inner), plan),
  operators: (plan, inner) => [plan.A, ...inner(plan.inner)],
  refresh: (plan, { refresh }) => refresh(plan.inner),
};
