import type { Dot } from '../expression.js';
import type { Coefficient, Scalar, Vector } from '../operands.js';
import type { Memory } from './memory.js';
import { WORKGROUP } from './packed.js';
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
  readonly fields?: Partial<Record<(typeof FIELDS)[number], number>>;
}

/** What the jobs of one launch have in common. */
export interface Shared {
  readonly flag?: Scalar;
  readonly length: number;
  readonly coefficients?: readonly Coefficient[];
  readonly dots?: readonly Dot[];
}

/** Enough workgroups to fill the largest GPUs. Past that each takes more items, which stay contiguous. */
export const MAX_WORKGROUPS = 4096;
/** A reduction pays a barrier and a partial sum for each workgroup, so it takes fewer. */
const MAX_REDUCING_WORKGROUPS = 512;

export const quads = ({ length }: Pick<Vector, 'length'>): number => Math.ceil(length / 4);

/** Spreads each job over workgroups, and fills in its parameters. */
export function plan(
  jobs: Job[],
  { flag, length, coefficients = [], dots = [] }: Shared,
  slots: Slots,
): DispatchPlan[] {
  const reduces = dots.length > 0;
  const grids = jobs.map(
    ({ count, grain = WORKGROUP, maxWorkgroups = reduces ? MAX_REDUCING_WORKGROUPS : MAX_WORKGROUPS }) => {
      const span = grain * Math.max(1, Math.ceil(count / grain / maxWorkgroups));
      return { span, workgroups: Math.max(1, Math.ceil(count / span)) };
    },
  );
  let partials = reduces
    ? slots.reserve(
        grids.reduce((sum, grid) => sum + grid.workgroups, 0),
        dots,
      )
    : 0;
  return jobs.map(({ shader, settings, buffers, count, fields, barrierSteps }, n) => {
    const { span, workgroups } = grids[n];
    const values = { flag: slots.slot(flag), count, span, length, partials, ...fields };
    const params = new Uint32Array(WORDS);
    const floats = new Float32Array(params.buffer);
    params.set(FIELDS.map((field) => values[field] ?? 0));
    for (const [k, { scalar, factor }] of coefficients.entries()) {
      params[SLOTS + k] = slots.slot(scalar);
      floats[FACTORS + k] = factor;
    }
    partials += workgroups;
    return { shader, settings: { reduces, ...settings }, buffers, params, workgroups, barrierSteps };
  });
}
