// What might help a solve that failed or crawled, going by its matrix. Nothing is named that has just been tried.
import { isScalar } from '../matrix/csr.js';
import { looksDefinite } from '../matrix/properties.js';
import type { LoadedChain } from '../runtime/loaded-chain.js';
import type { SetupOptions } from '../setup/job.js';
import type { Outcome } from '../strategy/stages.js';
import { atFloor } from '../system/convergence-test.js';
import type { System } from '../system/system.js';

/** Multigrid that suits its matrix takes well under this many iterations. */
const SLOW = 100;
/** The rows of a scalar diffusion problem, on any usable mesh, stay below this ratio to their diagonals. */
const LIKE_DIFFUSION = 1.5;
/** Materials seldom make rows differ by more than this factor, and penalties do. */
const LIKE_PENALTIES = 1e8;

export function curesFor(outcome: Outcome, iterations: number, { record, problem }: LoadedChain): string[] {
  const { status, check, candidate, test, attempts } = outcome;
  const hasFailed = status !== 'converged';
  if (status === 'inconsistent' || (status === 'stagnated' && atFloor(check))) return [];
  const wasSlow = iterations > SLOW || attempts.some(({ forecast }) => forecast !== undefined);
  if (!hasFailed && !wasSlow) return [];
  const { isFixed, properties } = test.system;
  const wasTried = (type: string): boolean =>
    [...attempts, ...record.trials].some((trial) => trial.candidate.preconditioner.type === type);
  const mayFactorise = record.isOpen('direct') && !wasTried('direct');
  const looksSingular = hasFailed && attempts.some(({ nullVector }) => nullVector);
  const cures = [
    looksSingular && MAY_HAVE_NO_SOLUTION,
    ...(wasTried('amg') && !looksSingular && !givesModes(problem.options) ? missingStructure(test.system) : []),
    hasFailed && !isFixed && properties.spread > LIKE_PENALTIES && NAME_FIXED,
    hasFailed && candidate.id === 'asked' && LEAVE_IT_TO_AUTO,
    hasFailed && mayFactorise && FACTORISE,
  ];
  return cures.filter((cure) => cure !== false);
}

const MAY_HAVE_NO_SOLUTION =
  'x kept growing along a vector that A maps nearly to zero: if a boundary condition is missing, there may be no solution.';
const NAME_FIXED =
  'If the largest rows hold unknowns by a huge diagonal (penalties), name those unknowns in the option fixed instead.';
const LEAVE_IT_TO_AUTO = "Without the option preconditioner, 'auto' would try others.";
const FACTORISE = 'If its factors fit in memory, factorize solves it without iterating.';

const givesModes = (options: SetupOptions): boolean =>
  [options, Object(options.preconditioner)].some((given) => 'coordinates' in given || 'nearNullspace' in given);

/** What multigrid could not tell from the entries. */
function missingStructure({ properties, A: { matrix } }: System): string[] {
  if (!looksDefinite(properties) || properties.offDiagonalRatio < LIKE_DIFFUSION) return [];
  if (isScalar(matrix))
    return ['If each node has several unknowns, give the matrix its blockSize, and for a solid give coordinates too.'];
  return matrix.blockRows <= 3
    ? ['If A is the stiffness of a solid, the option coordinates may cut the iterations.']
    : ['If you know vectors that A maps nearly to zero, the option nearNullspace may cut the iterations.'];
}
