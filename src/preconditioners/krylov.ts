import { type InnerSolve, innerKrylov } from '../krylov/inner.js';
import { fraction, whole } from '../schema.js';
import type { Definition, Plan } from './definition.js';
import type { PreconditionerChoice } from './table.js';

/** An inner iteration, such as an iterative coarse solver. */
export interface KrylovOptions {
  type: 'krylov';
  /** Default: `'jacobi'`. */
  preconditioner?: PreconditionerChoice;
  /** Each is dispatched whether or not it is skipped. Default: 20. */
  maxIterations?: number;
  /** Default: 0.01. */
  rtol?: number;
}

export interface KrylovPlan extends Plan, InnerSolve {
  readonly inner: Plan;
}

export const krylov: Definition<KrylovOptions, KrylovPlan> = {
  fields: (inner) => ({ preconditioner: inner, maxIterations: whole(1, 1000), rtol: fraction }),
  setUp(A, { preconditioner = 'jacobi', maxIterations = 20, rtol = 0.01 }, setting, previous) {
    const inner = setting.setUp(A, preconditioner, { ...setting, role: 'preconditioner' }, previous?.inner);
    const definite = setting.definite && inner.symmetric;
    return {
      summary: `${definite ? 'CG' : 'GCR'} with ${inner.summary}`,
      symmetric: definite,
      inner,
      steps: maxIterations,
      reduction: rtol,
      definite,
    };
  },
  build: (plan, inner) => innerKrylov(plan.A, inner(plan.inner), plan),
};
