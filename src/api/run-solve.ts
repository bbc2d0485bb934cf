import { copyFinite } from '../matrix/validate.js';
import type { Monitor } from '../monitor.js';
import type { LoadedChain } from '../runtime/loaded-chain.js';
import { SolveLog } from '../strategy/solve-log.js';
import type { Outcome } from '../strategy/stages.js';
import type { Tolerances } from '../system/convergence-test.js';
import { EquilibratedTest } from '../system/equilibrated-test.js';
import { SystemTest } from '../system/system-test.js';
import { explain } from './messages.js';
import type { SolveResult } from './result.js';

export interface Request extends Required<Tolerances> {
  readonly b: Float64Array;
  readonly x0?: Float64Array;
}

/** One solve, from a checked request to its result. */
export async function runSolve(chain: LoadedChain, request: Request, monitor: Monitor): Promise<SolveResult> {
  const { b, x0, maxIterations } = request;
  monitor.throwIfAborted();
  const began = performance.now();
  const { system, plan } = chain.first.setup;
  const test = new SystemTest(system, b, request);
  let start = test.begin(x0);
  if (plan.hooks?.pre) {
    await plan.hooks.pre(start.x, b.slice());
    start = test.begin(copyFinite('x after pre', start.x, b.length));
  }
  const log = new SolveLog(test, start, maxIterations, monitor);
  let outcome = await chain.solve(test, log);
  if (plan.hooks?.post) {
    await plan.hooks.post(outcome.check.x);
    outcome = afterChange(outcome, copyFinite('x after post', outcome.check.x, b.length));
  }
  const { status, check, selected, candidate } = outcome;
  const moved = [chain.first.selected, selected].find(({ afterFault }) => afterFault);
  return {
    x: check.x,
    converged: status === 'converged',
    status,
    message: explain(outcome, log.iterations),
    iterations: log.iterations,
    residual: test.relative(check.residual),
    history: [start.residual, ...log.norms].map(test.relative),
    stats: {
      backend: selected.backend.name,
      method: candidate.method.name,
      preconditioner: candidate.preconditioner.type,
      fallbacks: moved ? [moved.reason, ...log.fallbacks] : log.fallbacks,
      ...chain.first.times,
      solveMs: performance.now() - began,
      ...log.meter,
      gpuBytes: chain.gpuBytes,
    },
  };
}

/** The outcome once the caller's own code has had its way with x. */
function afterChange(outcome: Outcome, x: Float64Array): Outcome {
  const { status, test } = outcome;
  const check = test.check(x);
  if (!check.converged) return { ...outcome, status: status === 'converged' ? 'stagnated' : status, check };
  return { ...outcome, status: 'converged', check, equilibratedResidual: new EquilibratedTest(test).shortfall(check) };
}
