import { SIDES_AT_ONCE } from '../factorisation/decomposition.js';
import { copyFinite } from '../matrix/validate.js';
import { addScaled } from '../matrix/vectors.js';
import type { Monitor } from '../monitor.js';
import { BatchRunner } from '../runtime/batch-runner.js';
import type { LoadedChain } from '../runtime/loaded-chain.js';
import { type FirstStep, SolveLog } from '../strategy/solve-log.js';
import type { Outcome } from '../strategy/stages.js';
import { isUsable, type ResidualCheck, type Tolerances } from '../system/convergence-test.js';
import { EquilibratedTest } from '../system/equilibrated-test.js';
import { SystemTest } from '../system/system-test.js';
import { curesFor } from './cures.js';
import { explain } from './messages.js';
import type { SolveResult } from './result.js';

export interface Request extends Required<Tolerances> {
  readonly b: Float64Array;
  readonly x0?: Float64Array;
}

/** One solve, from a checked request to its result. */
export async function runSolve(chain: LoadedChain, request: Request, monitor: Monitor): Promise<SolveResult> {
  const began = performance.now();
  return finish(chain, await begin(chain, request, monitor), began);
}

/** The same for each request. A direct solver takes the first step of several at once, which is usually their last. */
export async function runSolves(
  chain: LoadedChain,
  requests: readonly Request[],
  monitor: Monitor,
): Promise<SolveResult[]> {
  const batches = BatchRunner.of(chain.first);
  const results: SolveResult[] = [];
  if (!batches || requests.length === 1) {
    for (const request of requests) results.push(await runSolve(chain, request, monitor));
    return results;
  }
  for (let first = 0; first < requests.length; first += SIDES_AT_ONCE) {
    const began = performance.now();
    const batch = requests.slice(first, first + SIDES_AT_ONCE);
    const solves = await Promise.all(batch.map((request) => begin(chain, request, monitor)));
    const steps = await batches.steps(solves.map(({ start }) => start.r));
    for (const [k, solve] of solves.entries()) await takeStep(solve, steps[k]);
    const shareMs = (performance.now() - began) / batch.length;
    for (const solve of solves) results.push(await finish(chain, solve, performance.now() - shareMs));
  }
  return results;
}

/** A solve that has its first iterate. */
interface Begun {
  readonly test: SystemTest;
  readonly start: ResidualCheck;
  readonly log: SolveLog;
}

async function begin(chain: LoadedChain, request: Request, monitor: Monitor): Promise<Begun> {
  const { b, x0, maxIterations } = request;
  monitor.throwIfAborted();
  const { system, plan } = chain.first.setup;
  const test = new SystemTest(system, b, request);
  let start = test.begin(x0);
  if (plan.hooks?.pre) {
    await plan.hooks.pre(start.x, b.slice());
    start = test.begin(copyFinite('x after pre', start.x, b.length));
  }
  return { test, start, log: new SolveLog(test, start, maxIterations, monitor) };
}

/** Counts the step as an iteration if it converges. Any other is dropped, so that a failure is told as by `solve`. */
async function takeStep({ test, start, log }: Begun, { correction, meter }: FirstStep): Promise<void> {
  Object.assign(log.meter, meter);
  if (start.converged || log.iterationsLeft === 0) return;
  const x = addScaled(correction, 1, start.x);
  const check = test.confirm(x) ?? test.assess(x);
  if (!check.converged || !isUsable(check)) return;
  log.aimAt(test, check);
  await log.add([check.size]);
}

async function finish(chain: LoadedChain, { test, start, log }: Begun, began: number): Promise<SolveResult> {
  const { plan } = chain.first.setup;
  let outcome = await chain.solve(test, log);
  if (plan.hooks?.post) {
    await plan.hooks.post(outcome.check.x);
    outcome = afterChange(outcome, copyFinite('x after post', outcome.check.x, start.x.length));
  }
  const { status, check, selected, candidate } = outcome;
  const moved = [chain.first.selected, selected].find(({ afterFault }) => afterFault);
  return {
    x: check.x as Float64Array<ArrayBuffer>,
    converged: status === 'converged',
    status,
    message: explain(outcome, log.iterations, curesFor(outcome, log.iterations, chain)),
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
