// A direct solve from end to end: singletons, a refusal if the rest is too large, its factors, and solves with them.
import { VcycleError } from '../errors.js';
import { type Csr, type Pattern, patternOf } from '../matrix/csr.js';
import { equalArrays } from '../matrix/vectors.js';
import { arenaLimit, currentHolding, pin, reserve, withScratch } from '../wasm/scope.js';
import type { Factors } from './factors.js';
import { bytesNeeded, factorise } from './multifrontal.js';
import { type FactorPlan, planFactors } from './plan.js';
import { type Singletons, splitOffSingletons, substitute } from './singletons.js';
import { bindSolve } from './substitution.js';
import type { AnalysisOptions } from './symbolic.js';

/** All that a solve reads, as plain data. */
export interface Decomposition {
  readonly singletons?: Singletons;
  /** Of the core. */
  readonly factors: Factors;
}

/** What new values can reuse, if they leave the same core. */
export interface Analysis {
  readonly core: Pattern;
  readonly plan: FactorPlan;
}

export const METHOD_NAMES: Record<Factors['method'], string> = { cholesky: 'Cholesky', ldlt: 'LDL^T', lu: 'LU' };

/** With more right-hand sides than this a solve is bound by its arithmetic, and no longer by reading the factors. */
export const SIDES_AT_ONCE = 4;

interface Options extends Pick<AnalysisOptions, 'limits'> {
  /** The room that the caller will need for each entry of L. */
  readonly bytesAfter?: number;
}

/** Factorises a square scalar matrix. */
export function decompose(
  A: Csr,
  previous?: Analysis,
  { bytesAfter = 0, limits }: Options = {},
): { readonly decomposition: Decomposition; readonly analysis: Analysis } {
  return withScratch(() => {
    pin(A);
    const { core, singletons } = splitOffSingletons(A);
    pin(core);
    const plan = planFactors(core, previous && isSame(previous.core, core) ? previous.plan : undefined, limits);
    assertRoom(plan, Math.max(bytesNeeded(plan), bytesAfter * plan.symbolic.entries), limits ? '' : ITERATE);
    return { decomposition: { singletons, factors: factorise(core, plan) }, analysis: { core: patternOf(core), plan } };
  });
}

const isSame = (A: Pattern, B: Pattern): boolean => equalArrays(A.rowPtr, B.rowPtr) && equalArrays(A.colIdx, B.colIdx);

/** Advice for whoever asked for factors. As a fallback they come after an iteration that has failed. */
const ITERATE = " Solve by iteration, with 'amg' or 'ilut'.";

function assertRoom({ entries }: FactorPlan, bytes: number, advice: string): void {
  const needed = bytes + (currentHolding()?.arena.allocator.bytesInUse ?? 0);
  if (needed <= arenaLimit()) return;
  const gigabytes = (size: number): string => `${(size / 2 ** 30).toFixed(1)} GB`;
  throw new VcycleError(
    'too-large',
    `The factors would have ${Math.round(entries / 1e6)} million entries and need ${gigabytes(needed)}, but a WebAssembly memory ends at ${gigabytes(arenaLimit())}.${advice}`,
  );
}

/** x = A⁻¹ b for each b, from one reading of the factors. An x may be any of the b. It allocates nothing. */
export type Solves = (b: readonly Float64Array[], x: readonly Float64Array[]) => void;

/** Solves for the first `count` right-hand sides that it is given. It lasts as long as the present scope's holding. */
export function bindSolves({ singletons, factors }: Decomposition, count: number): Solves {
  const n = factors.inverseDiagonal.length;
  const all = reserve(Float64Array, count * n);
  const vectors = Array.from({ length: count }, (_, k) => all.subarray(k * n, (k + 1) * n));
  const solveCore = bindSolve(factors, all, all, count);
  return (b, x) => {
    for (let k = 0; k < count; k++) {
      if (singletons) beforeCore(singletons, b[k], vectors[k]);
      else vectors[k].set(b[k]);
    }
    solveCore();
    for (let k = 0; k < count; k++) {
      if (singletons) substitute(singletons.trailing, singletons.sequence, vectors[k]);
      x[k].set(vectors[k]);
    }
  };
}

function beforeCore({ rows, leading, sequence }: Singletons, b: Float64Array, y: Float64Array): void {
  const { colIdx, values } = rows;
  for (let j = 0; j < y.length; j++) y[j] = values[j] * b[colIdx[j]];
  substitute(leading, sequence, y);
}

/** The bytes of L and U that a solve reads. */
export const bytesASolve = ({ factors: { lower, upper } }: Decomposition): number =>
  lower.values.byteLength + lower.indices.byteLength + upper.values.byteLength + upper.indices.byteLength;

/** The rows of A, ascending, that had nothing left to pivot on. */
export function dependentRows({ singletons, factors }: Decomposition): number[] {
  const inCore = Array.from(factors.nullPivots, (k) => factors.rows.order[k]);
  return inCore.map((j) => singletons?.rows.colIdx[j] ?? j).sort((a, b) => a - b);
}
