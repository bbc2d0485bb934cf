// All of a set-up's host work, as one function of plain data, so that it can run in a worker.
import type { Operator } from '../backend/operands.js';
import type { PackOptions } from '../backend/webgpu/packed.js';
import { VcycleError } from '../errors.js';
import type { Assembly } from '../matrix/assemble.js';
import type { Csr } from '../matrix/csr.js';
import type { Properties } from '../matrix/properties.js';
import type { Plan } from '../preconditioners/definition.js';
import { operatorsOf, traitsOf } from '../preconditioners/table.js';
import {
  type CandidateId,
  checkMethod,
  type PreconditionerCandidate,
  passedOver,
  preconditionersFor,
  type StrategyOptions,
} from '../strategy/candidates.js';
import type { PartitionOptions } from '../system/partitions.js';
import { analyse, type System, type SystemOptions } from '../system/system.js';
import { arenaLimit, pin, withScratch } from '../wasm/scope.js';
import type { ThreadOptions } from '../wasm/workspace.js';
import { searchFor } from './search.js';
import { type Setup, setUpPreconditioner } from './setup.js';

export interface SetupOptions extends SystemOptions, StrategyOptions, PartitionOptions, ThreadOptions {
  /** Whether set-up runs in a worker. */
  worker?: boolean;
}

/** A matrix, and what the caller asked for. */
export interface Problem {
  readonly entries: Csr;
  readonly blockSize: number;
  readonly options: SetupOptions;
  /** Given where frames are to be prepared: the order in which `encodeUpdate` gets its values. */
  readonly assembly?: Assembly;
  /** What was found for the values that these replace. */
  readonly earlier?: Properties;
  /** Whether a solver asks, whose runners know of row weights. A preconditioner on its own has none. */
  readonly isForSolver?: boolean;
  /** Whether `encode` is ruled out, so that every residual is judged on the host. */
  readonly hasNoFrames?: boolean;
}

export interface SetupJob extends Problem {
  /** Given for a fallback: the analysis of these entries, and the one candidate to set up. */
  readonly fallback?: { readonly system: System; readonly candidate: PreconditionerCandidate };
  /** A set-up on the same pattern, whose pattern work may be kept. */
  readonly previous?: Setup;
  /** Given where the matrices are to be packed for WebGPU. */
  readonly packing?: Packing;
}

interface Packing {
  readonly bindingLimit: number;
  /** Whether a Krylov method will run, which needs A itself, in double-single. */
  readonly iterates: boolean;
  /** Whether the GPU is of our own choosing. */
  readonly mayLeave?: boolean;
}

/** A matrix that takes this share of the arena leaves no room for factors with any fill to speak of. */
const UNFACTORABLE_SHARE = 1 / 8;

/** Whether another preconditioner might take the matrix. */
export const isRefusal = (error: unknown): error is VcycleError =>
  error instanceof VcycleError && (error.code === 'unsuitable-matrix' || error.code === 'too-large');

/** What any set-up holds in the arena at once: the entries, and their blocks or two vectors of the analysis. */
export function leastBytesFor({ entries: { rows, rowPtr, colIdx, values }, blockSize }: Problem): number {
  const blocks = blockSize > 1 ? values.byteLength : 0;
  const vectors = 2 * rows * Float64Array.BYTES_PER_ELEMENT;
  return rowPtr.byteLength + colIdx.byteLength + values.byteLength + Math.max(blocks, vectors);
}

/** Sets up the first candidate that takes the matrix. It runs in a scope of the arena. */
export function runJob(job: SetupJob, report: (step: string) => void): Setup {
  const { entries, blockSize, options, fallback, previous, packing, hasNoFrames } = job;
  if (!fallback) report('looking at the matrix');
  pin(entries);
  const system =
    fallback?.system ??
    analyse(entries, blockSize, options, previous?.system, job.earlier, searchFor(options, job.isForSolver));
  checkMethod(system, options);
  const factorsOnGpu = packing && !packing.mayLeave;
  const candidates = fallback
    ? [fallback.candidate]
    : preconditionersFor(system, options, { hasNoFrames, factorsOnGpu });
  const [refusals, refused]: [string[], CandidateId[]] = [[], []];
  for (let index = 0; ; index++) {
    const { id, choice, reason, method, factorLimits } = candidates[index];
    const candidate = { id, reason, method };
    try {
      report('building the preconditioner');
      const reusable = previous?.candidate.id === id ? previous : undefined;
      const onWebGpu = packing && !(packing.mayLeave && traitsOf(choice).exact);
      const setup = {
        ...withScratch(() =>
          setUpPreconditioner(system, choice, { ...options, onWebGpu, factorLimits }, report, reusable),
        ),
        candidate,
        refusals,
        refused,
      };
      if (packing) report('uploading and compiling');
      return setup;
    } catch (error) {
      if (index + 1 === candidates.length || !isRefusal(error)) throw error;
      if (factorLimits) continue;
      // Factorisations would order the matrix for minutes before they refused it too.
      if (error.code === 'too-large' && leastBytesFor(job) > UNFACTORABLE_SHARE * arenaLimit()) throw error;
      refusals.push(passedOver(error));
      refused.push(id);
    }
  }
}

/** The matrices that a worker packs, in order, and how. */
export function matricesToPack(plan: Plan, { packing }: SetupJob): Map<Operator, PackOptions> {
  if (!packing) return new Map();
  const { bindingLimit, iterates } = packing;
  const operators = [...(iterates ? [plan.A] : []), ...operatorsOf(plan)];
  return new Map(operators.map((A) => [A, { bindingLimit, extended: iterates && A === plan.A }]));
}
