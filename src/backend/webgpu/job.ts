import type { Dot } from '../expression.js';
import type { Coefficient, Scalar, Vector } from '../operands.js';
import type { Memory } from './memory.js';
import { WORKGROUP } from './packed.js';
import { type Prologue, prologueCode } from './scalar-code.js';
import type { Slots } from './slots.js';
import type { Settings } from './template.js';

/** What the time of a dispatch depends on, besides its launch. */
export interface DispatchCost {
  /** Its share of its launch's traffic. */
  readonly bytes?: number;
  /** The steps that one workgroup takes one after another, with a barrier after each. */
  readonly barrierSteps?: number;
}

export interface DispatchPlan extends DispatchCost {
  readonly shader: string;
  readonly settings: Settings;
  /** By binding name. `params`, `scalars` and `partials` are added later. */
  readonly buffers: Readonly<Record<string, GPUBuffer | undefined>>;
  readonly params: Uint32Array;
  readonly workgroups: number;
  /** As its launch of scalar statements has it. */
  readonly mayShare?: boolean;
}

export interface Resources {
  readonly memory: Memory;
  readonly slots: Slots;
  /** Whether one workgroup may take several levels of a sweep, or the steps of a tail, with barriers between them. */
  readonly serialSweeps: boolean;
}

/** The words that `Params` of shaders/common.wgsl starts with. */
const FIELDS = [
  'flag',
  'count',
  'span',
  'length',
  'origin',
  'structureTail',
  'valuesTail',
  'partials',
  'first',
  'rowsTail',
  'panel',
] as const;
const SLOTS = 12;
const FACTORS = SLOTS + 16;
const WORDS = FACTORS + 16;

/** One dispatch of a kernel that includes shaders/common.wgsl. */
export interface Job extends Pick<DispatchPlan, 'shader' | 'settings' | 'buffers' | 'barrierSteps'> {
  readonly count: number;
  /** Items that a workgroup takes at a time. */
  readonly grain?: number;
  readonly maxWorkgroups?: number;
  /** Whether its threads wait for reads at places that they have had to read first. */
  readonly gathers?: boolean;
  readonly fields?: Partial<Record<(typeof FIELDS)[number], number>>;
}

/** What the jobs of one launch have in common. */
export interface Shared {
  readonly flag?: Scalar;
  readonly length: number;
  readonly coefficients?: readonly Coefficient[];
  readonly dots?: readonly Dot[];
  /** Only for a launch of one job. */
  readonly prologue?: Prologue;
}

/** Enough workgroups to fill the largest GPUs. Past that each takes more items, which stay contiguous. */
export const MAX_WORKGROUPS = 4096;
/**
 * Each workgroup of a reduction leaves a partial sum, and each workgroup of a prologue adds all those up, so both take
 * fewer. A vector kernel streams, and fills a GPU's memory bus with half the threads of a product, which gathers.
 */
const MAX_SUMMING_WORKGROUPS = { vector: 512, matrix: 1024 };
/** On a software adapter a workgroup with barriers costs as much as a few hundred rows, and there are few cores to fill. */
const MAX_SUMMING_WORKGROUPS_IN_SOFTWARE = 32;
/** Two quads a thread halve the partial sums of a small system, where those cost more than threads are worth. */
const LEAST_SUMMING_ROUNDS = 2;

export const quads = ({ length }: Pick<Vector, 'length'>): number => Math.ceil(length / 4);

/** The workgroups of a job, and the items that each takes. */
function gridOf(job: Job, sums: boolean, inSoftware: boolean): { span: number; workgroups: number } {
  const { count, grain = WORKGROUP, gathers } = job;
  const summing = inSoftware
    ? MAX_SUMMING_WORKGROUPS_IN_SOFTWARE
    : MAX_SUMMING_WORKGROUPS[gathers ? 'matrix' : 'vector'];
  const most = job.maxWorkgroups ?? (sums ? summing : MAX_WORKGROUPS);
  const leastRounds = sums && grain === WORKGROUP ? LEAST_SUMMING_ROUNDS : 1;
  const span = grain * Math.max(leastRounds, Math.ceil(count / grain / most));
  return { span, workgroups: Math.max(1, Math.ceil(count / span)) };
}

/** Spreads each job over workgroups, and fills in its parameters. */
export function plan(
  jobs: Job[],
  { flag, length, coefficients = [], dots = [], prologue }: Shared,
  slots: Slots,
): DispatchPlan[] {
  const reduces = dots.length > 0;
  const head = prologue && prologueCode(prologue, flag, coefficients, slots);
  const sumsAtOnce = Math.max(dots.length, head?.settings.sumsAtOnce ?? 0);
  const grids = jobs.map((job) => gridOf(job, reduces || !!head, slots.inSoftware));
  let partials = reduces
    ? slots.reserve(
        grids.reduce((sum, grid) => sum + grid.workgroups, 0),
        dots,
      )
    : 0;
  return jobs.map(({ shader, settings, buffers, count, fields, barrierSteps }, n) => {
    const { span, workgroups } = grids[n];
    const values = { flag: slots.slot(flag), count, span, length, partials, ...fields };
    const params = new Uint32Array(WORDS + (head?.table.length ?? 0));
    const floats = new Float32Array(params.buffer);
    params.set(FIELDS.map((field) => values[field] ?? 0));
    for (const [k, { scalar, factor }] of coefficients.entries()) {
      params[SLOTS + k] = slots.slot(scalar);
      floats[FACTORS + k] = factor;
    }
    params.set(head?.table ?? [], WORDS);
    partials += workgroups;
    return {
      shader,
      settings: { reduces, ...head?.settings, sumsAtOnce, ...settings },
      buffers,
      params,
      workgroups,
      barrierSteps,
    };
  });
}
