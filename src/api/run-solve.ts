import { copyFinite } from '../matrix/validate.js';
import type { Monitor } from '../monitor.js';
import type { LoadedChain } from '../runtime/loaded-chain.js';
import { type Ending, SolveLog } from '../strategy/solve-log.js';
import { ConvergenceTest, type ResidualCheck, type Tolerances } from '../system/convergence-test.js';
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
  const test = new ConvergenceTest(system, b, request);
  let start = test.begin(x0);
  if (plan.hooks?.pre) {
    await plan.hooks.pre(start.x, b.slice());
    start = test.begin(copyFinite('x after pre', start.x, b.length));
  }
  const log = new SolveLog(test, start, maxIterations, monitor);
  const attempt = await chain.solve(log);
  let ending: Ending = attempt;
  if (plan.hooks?.post) {
    await plan.hooks.post(attempt.check.x);
    ending = afterChange(attempt, test.check(copyFinite('x after post', attempt.check.x, b.length)));
  }
  const { status, check } = ending;
  const { selected, candidate } = attempt;
  const moved = [chain.first.selected, selected].find(({ afterFault }) => afterFault);
  return {
    x: check.x,
    converged: status === 'converged',
    status,
    message: explain(ending, test, log.iterations),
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

/** The ending once the caller's own code has had its way with x. */
function afterChange({ status }: Ending, check: ResidualCheck): Ending {
  if (check.converged) return { status: 'converged', check };
  return { status: status === 'converged' ? 'stagnated' : status, check };
}
