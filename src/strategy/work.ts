// What a solve is expected to cost. Work is counted, never timed, so that every choice repeats. Its unit is one matrix
// entry or vector element that an iteration touches on the CPU. The constants are ratios of times to that one.
import type { Backend } from '../backend/backend.js';
import type { FactorLimits } from '../factorisation/symbolic.js';
import { depthOf } from '../graph/shape.js';
import type { System } from '../system/system.js';

/** A preconditioner's cost before it is tried. */
export interface Estimate {
  readonly setup: number;
  readonly iterations: number;
  /** The work of one iteration. */
  readonly iteration: number;
  /** The most by which it may divide the iterations of an attempt that is slow. Default: no bound. */
  readonly bestGain?: number;
}

/** The estimate once an attempt looks set to take this many iterations. */
export function inViewOf(estimate: Estimate, slowIterations: number): Estimate {
  const { iterations, bestGain } = estimate;
  return bestGain ? { ...estimate, iterations: Math.max(iterations, slowIterations / bestGain) } : estimate;
}

export const totalOf = ({ setup, iterations, iteration }: Estimate, gain: number): number =>
  setup + (iterations * iteration) / gain;

/** The vector elements that a Krylov method's step reads and writes, for each row. */
const VECTOR_WORK = 12;

/** The work of an iteration with no preconditioner, which is the yardstick for those with one. */
export const plainIteration = ({ entries }: System): number => entries.values.length + VECTOR_WORK * entries.rows;

/** A model, since no hardware was measured: a modest GPU's memory bandwidth over that of one core. */
const HARDWARE_GAIN = 8;

/** How many times quicker than the CPU a back end iterates. Set-ups and factors stay on the CPU. */
export const gainOf = ({ adapter }: Backend): number => (adapter && !adapter.software ? HARDWARE_GAIN : 1);

/** Ordering, assembling and checking factors, however little they fill. */
const [FACTOR_WORK_A_ROW, FACTOR_WORK_AN_ENTRY] = [3500, 150];
const FLOPS_A_UNIT = 5;
/** Factors for WebGPU are copied into sweeps, which wait for each other row by row. */
const COST_OF_SWEEPS = 4;
/** A solve reads each entry of L twice, in f64, and large factors do not stay in the cache. */
const WORK_AN_ENTRY_OF_L = 5;
/** About a minute of Cholesky. No factorisation takes longer unless the caller names it. */
const MOST_FLOPS = 1e12;

/** A mesh's factors take at least this many times the cube of its cross-section, in operations. */
const FLOPS_A_CUBED_SECTION = 20;
/** Beside this many times the overhead of factors, a symbolic factorisation that comes to nothing is a small loss. */
const WORTH_A_LOOK = 30;

const factorOverhead = ({ entries }: System): number =>
  FACTOR_WORK_A_ROW * entries.rows + FACTOR_WORK_AN_ENTRY * entries.values.length;

/**
 * Whether a symbolic factorisation is worth its own work. A mesh's rows over its depth give its cross-section. That
 * overrates a graph like a tree, so where much is at stake the answer is yes in any case.
 */
export function isWorthAnalysing(system: System, { flops }: FactorLimits, stake: number): boolean {
  if (stake >= WORTH_A_LOOK * factorOverhead(system)) return true;
  return flops >= FLOPS_A_CUBED_SECTION * (system.entries.rows / depthOf(system.A.matrix)) ** 3;
}

/**
 * The largest factors that take no more than `work` to make and `solveWork` to solve with. Absent where even factors
 * with no fill would take more, which spares the symbolic factorisation.
 */
export function affordableFactors(
  system: System,
  work: number,
  onGpu: boolean,
  solveWork = Number.POSITIVE_INFINITY,
): FactorLimits | undefined {
  const triangles = system.properties.asymmetry ? 2 : 1;
  const flops = (FLOPS_A_UNIT * (work / (onGpu ? COST_OF_SWEEPS : 1) - factorOverhead(system))) / triangles;
  if (flops <= 0) return undefined;
  return {
    flops: Math.min(flops, MOST_FLOPS),
    entries: solveWork / WORK_AN_ENTRY_OF_L,
    isLastResort: work === Number.POSITIVE_INFINITY,
  };
}
