// The preconditioners that can take new values on the GPU. Each repeats the value work of its `setUp`.
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { VcycleError } from '../../errors.js';
import type { AmgPlan } from '../amg/amg.js';
import type { Plan } from '../definition.js';
import type { FactorPlan } from '../direct/direct.js';
import type { IluPlan } from '../ilu/ilu.js';
import type { KrylovPlan } from '../krylov.js';
import type { SweepPlan } from '../relaxation/sor.js';
import type { StepsPlan } from '../relaxation/steps.js';
import type { PlanType } from '../table.js';
import { refreshDescent } from './descent.js';
import { refreshFactors, refreshInverse } from './factors.js';
import { Spectra } from './spectra.js';

/** Records the refresh of a plan, whose own matrix has its new values already. */
export function refresh(plan: Plan, refresher: Refresher): void {
  const spectra = new Spectra(refresher);

  function steps({ A, W, spectrum, diagonal }: StepsPlan): void {
    if (spectrum) spectra.refresh(A, spectrum);
    else refresher.invertDiagonal(A.matrix, W, diagonal);
  }

  function sweeps(plan: SweepPlan): void {
    if (plan.subdomains) refuse(plan);
    refresher.invertDiagonal(plan.A.matrix, plan.W);
  }

  const kinds: Partial<Record<PlanType, (plan: never) => void>> = {
    none() {},
    jacobi: steps,
    chebyshev: steps,
    spai0: steps,
    'gauss-seidel': sweeps,
    sor: sweeps,
    ssor: sweeps,
    ilu: (plan: IluPlan) => (plan.refreshable ? refreshFactors(plan, refresher) : refuse(plan)),
    direct: (plan: FactorPlan) =>
      'inverse' in plan.solver && plan.solver.refreshable
        ? refreshInverse(plan.A.matrix, plan.solver, refresher)
        : refuse(plan),
    krylov: (plan: KrylovPlan) => visit(plan.inner),
    amg({ levels, coarseSolver }: AmgPlan) {
      for (const level of levels) {
        refreshDescent(level, refresher, spectra);
        visit(level.smoother);
      }
      visit(coarseSolver);
    },
  };
  const visit = (inner: Plan): void => (kinds[inner.type] ?? refuse)(inner as never);
  visit(plan);
}

function refuse({ summary }: Plan): never {
  throw new VcycleError(
    'unsupported',
    `encodeUpdate cannot refresh this on the GPU: ${summary}. It covers AMG with a small coarsest level, relaxation and red-black ILU(0). Use solver.update(values) instead.`,
  );
}
