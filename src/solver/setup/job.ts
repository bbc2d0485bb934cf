// All of a set-up's host work, as one function of plain data, so that it can run in a worker.
import type { Operator } from '../../backend/operands.js';
import { packOperator } from '../../backend/webgpu/pack.js';
import type { PackedMatrix } from '../../backend/webgpu/packed.js';
import { VcycleError } from '../../errors.js';
import type { Csr } from '../../matrix/csr.js';
import { isCustom } from '../../preconditioners/custom.js';
import type { SolverOptions } from '../options.js';
import { checkMethod, ladderFor } from '../policy.js';
import { systemOf } from '../system.js';
import { type Prepared, prepare } from './prepare.js';

export interface SetupJob {
  readonly entries: Csr;
  readonly blockSize: number;
  readonly options: Omit<SolverOptions, 'device'>;
  /** The lowest rung of the ladder to try. */
  readonly from: number;
  /** A set-up on the same pattern, whose pattern work may be kept. */
  readonly previous?: Pick<Setup, 'prepared' | 'rung'>;
  /** Given where the matrices are to be packed for WebGPU. */
  readonly packing?: { readonly bindingLimit: number; readonly iterates: boolean };
}

export interface Setup {
  readonly prepared: Prepared;
  readonly rung: { readonly index: number; readonly reason: string; readonly isLast: boolean };
  /** Why the rungs before it could not be set up. */
  readonly refusals: readonly string[];
  readonly packed?: Map<Operator, PackedMatrix>;
}

/** Whether another preconditioner might take the matrix. */
export const isRefusal = (error: unknown): error is VcycleError =>
  error instanceof VcycleError && (error.code === 'unsuitable-matrix' || error.code === 'too-large');

/** Sets up the first preconditioner on the ladder that takes the matrix. */
export function runJob(
  { entries, blockSize, options, from, previous, packing }: SetupJob,
  report: (step: string) => void,
): Setup {
  report('looking at the matrix');
  const system = systemOf(entries, blockSize, options.nullspace ?? 'auto');
  checkMethod(system, options);
  const ladder = ladderFor(system, options);
  const refusals: string[] = [];
  for (let index = from; ; index++) {
    const { value: choice, reason } = ladder[index];
    const rung = { index, reason, isLast: index + 1 === ladder.length };
    try {
      report('building the preconditioner');
      const prepared = prepare(
        system,
        choice,
        options,
        report,
        previous?.rung.reason === reason ? previous.prepared : undefined,
      );
      if (packing) report('packing');
      const packed = packing && pack(prepared, packing);
      if (packing) report('uploading and compiling');
      return { prepared, rung, refusals, packed };
    } catch (error) {
      if (rung.isLast || !isRefusal(error)) throw error;
      refusals.push(`A preconditioner was passed over: ${error.message}`);
    }
  }
}

/** Packs the operators that a plan holds. Any that its launches derive from them are packed when they are loaded. */
function pack(
  { plan }: Prepared,
  { bindingLimit, iterates }: NonNullable<SetupJob['packing']>,
): Map<Operator, PackedMatrix> {
  const operators = new Set<Operator>();
  const collect = (part: unknown): void => {
    if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) return;
    if ('differenceForm' in part) operators.add(part as Operator);
    else if (!isCustom(part)) Object.values(part).forEach(collect);
  };
  // A preconditioner on its own, with factors or sweeps, never multiplies by A.
  collect({ ...plan, A: iterates || 'omegas' in plan ? plan.A : undefined });
  return new Map([...operators].map((A) => [A, packOperator(A, { bindingLimit, extended: iterates && A === plan.A })]));
}
