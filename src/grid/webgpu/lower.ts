// Turns a grid's launches into dispatches of shaders/grid/. Each counts the bytes of every array that it touches, once.
import type { Dot } from '../../backend/expression.js';
import type { StencilLaunch } from '../../backend/launch.js';
import type { Vector } from '../../backend/operands.js';
import { type DispatchPlan, type Job, plan, type Resources } from '../../backend/webgpu/job.js';
import { bytesOf, type Memory, USAGE } from '../../backend/webgpu/memory.js';
import { addShaders } from '../../backend/webgpu/pipelines.js';
import type { Settings } from '../../backend/webgpu/template.js';
import type { RowSource } from '../../frame/parts.js';
import { AXES, type Field, volumeOf } from '../stencil.js';
import type { ExtendedResidual, Grid, GridWork, Product } from '../work.js';
import { Layout, type Sweep } from './layout.js';
import { neighbourhood } from './neighbourhood.js';
import { levelTable, MAX_LEVELS, MAX_SWEEPS, shapeTable, sweepTable } from './tables.js';

/** The workgroup of shaders/grid/steps.wgsl: the largest that every device allows. */
const THREADS = 128;
/** A step is small if one workgroup takes it in this many rounds, each about a quarter of a dispatch's cost. */
const SMALL_ROUNDS = { sweep: 2, form: 4 };

type Vectors = Record<string, Vector | undefined>;

interface Kernel extends Omit<Job, 'buffers' | 'settings'> {
  readonly settings?: Settings;
  readonly vectors: Vectors;
  readonly bytes: number;
  readonly dots?: readonly Dot[];
}

/** One of those that shaders/grid/steps.wgsl takes. */
interface Step {
  readonly index: number;
  readonly items: number;
  readonly bytes: number;
}

function weakMemo<Key extends object, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new WeakMap<Key, Value>();
  return (key) => made.get(key) ?? (made.set(key, make(key)).get(key) as Value);
}

const layoutOf = weakMemo((grid: Grid) => {
  addShaders(
    import.meta.glob<string>('../../../shaders/grid/*.wgsl', { query: '?raw', import: 'default', eager: true }),
  );
  return new Layout(grid);
});

const tablesOf = weakMemo((layout: Layout) =>
  weakMemo((memory: Memory) => ({
    shape: memory.upload('shape', shapeTable(layout.stencil), USAGE.uniform),
    levels: memory.upload('levels', levelTable(layout), USAGE.uniform),
    sweeps: memory.upload('sweeps', sweepTable(layout), USAGE.uniform),
  })),
);

const bytesIn = (vectors: Vectors): number => Object.values(vectors).reduce((sum, v) => sum + (v ? bytesOf(v) : 0), 0);

/** With `flagAlone`, all eight storage bindings are the kernel's. */
const settingsOf = ({ stencil: { dimension } }: Layout): Settings => ({
  dimension,
  flat: dimension === 2,
  flagAlone: true,
  maxLevels: MAX_LEVELS,
  maxSweeps: MAX_SWEEPS,
  threads: THREADS,
});

export function lowerForGpu(grid: Grid, work: GridWork, launch: StencilLaunch, resources: Resources): DispatchPlan[] {
  const { memory, slots, serialSweeps } = resources;
  const layout = layoutOf(grid);
  const shared = { flag: launch.flag, length: volumeOf(grid.stencil.size) };
  return kernelsOf(layout, work, launch.dots, serialSweeps).map(({ vectors, bytes, dots, ...job }) => {
    const buffers = { ...tablesOf(layout)(memory), ...memory.vectors(vectors) };
    const settings = { ...settingsOf(layout), ...job.settings };
    return { ...plan([{ ...job, settings, buffers }], { ...shared, dots }, slots)[0], bytes: Math.round(bytes) };
  });
}

export function rowsOf(grid: Grid): RowSource {
  const layout = layoutOf(grid);
  const { settings, vectors } = coefficientsOf(layout);
  const present = Object.entries(vectors).filter(([, vector]) => vector);
  return {
    shader: 'grid/label',
    settings: { ...settingsOf(layout), ...settings, labels: true, symmetric: true },
    buffers: { ...Object.fromEntries(present), shape: shapeTable(grid.stencil) },
  };
}

/** Whether the residual has a binding left for partial sums, beside x, b, out and the coefficients. */
const hasRoomForDot = (layout: Layout): boolean =>
  Object.values(coefficientsOf(layout).vectors).filter(Boolean).length <= 4;

export const residualFormsDot = (grid: Grid): boolean => hasRoomForDot(layoutOf(grid));

function kernelsOf(layout: Layout, work: GridWork, dots: readonly Dot[], serial: boolean): Kernel[] {
  if (work.action === 'form') return formKernels(layout, serial);
  if (work.action === 'product' || work.action === 'extended-residual') return [rowKernel(layout, work, dots)];
  const depth = work.action === 'coarsest' ? layout.levels.length - 1 : work.depth;
  // The coarse levels' part of the cycle is lowered as a whole, so that its small steps can share a dispatch.
  if (depth > 0) return work.action === 'coarsest' ? coarseSweeps(layout, serial) : [];
  const { sweeps } = layout.levels[0];
  const own = work.action === 'descend' ? layout.sweeps.slice(0, sweeps) : layout.sweeps.slice(-sweeps);
  return own.map((sweep) => finestSweep(layout, sweep, work, dots));
}

/** What shaders/grid/stencil.wgsl reads. */
function coefficientsOf({ stencil, masks }: Layout): { settings: Settings; vectors: Vectors } {
  const arrayIn = (field?: Field): Vector | undefined => (typeof field === 'number' ? undefined : field);
  const conductivities = stencil.weights ? undefined : arrayIn(stencil.conductivity);
  const shifts = arrayIn(stencil.shift);
  const weights = AXES.map((axis) => arrayIn(stencil.weights?.[axis]));
  const staggered = AXES.filter((axis) => weights[axis]).map((axis) => ({
    axis,
    name: `weights${axis}`,
    binding: 12 + axis,
  }));
  const varies = !!conductivities || staggered.length > 0;
  return {
    settings: { masked: !!masks, conductivities: !!conductivities, shifts: !!shifts, staggered, varies },
    vectors: { masks, conductivities, shifts, weights0: weights[0], weights1: weights[1], weights2: weights[2] },
  };
}

/** A kernel forms its dot product whether that is asked for or not, which saves a pipeline. */
const askedOr = (dots: readonly Dot[], a: Vector, b: Vector): readonly Dot[] =>
  dots.length > 0 ? dots : [{ kind: 'dot', a, b }];

function rowKernel(layout: Layout, work: Product | ExtendedResidual, dots: readonly Dot[]): Kernel {
  const { action, ...operands } = work;
  const { settings, vectors: coefficients } = coefficientsOf(layout);
  const vectors = { ...coefficients, ...operands };
  const { x, out } = work;
  const isProduct = action === 'product';
  return {
    shader: isProduct ? 'grid/product' : 'grid/residual',
    settings,
    vectors,
    bytes: bytesIn(vectors),
    count: out.length,
    gathers: true,
    dots: isProduct || hasRoomForDot(layout) ? askedOr(dots, out, isProduct ? x : out) : [],
  };
}

function formKernels(layout: Layout, serial: boolean): Kernel[] {
  const { stencil, levels, masks, ties } = layout;
  const { settings, vectors } = coefficientsOf(layout);
  const bytesOfLevel = (depth: number): number => 4 * levels[depth].cells * (stencil.dimension + (depth > 0 ? 2 : 1));
  const steps = levels.map(({ cells }, index) => ({
    index,
    items: cells,
    bytes: (index <= 1 ? bytesIn(vectors) : bytesOfLevel(index - 1)) + bytesOfLevel(index),
  }));
  // The finest level has planes of its own, or none.
  const runs = [...(levels[0].planes ? [[steps[0]]] : []), ...runsOf(steps.slice(1), serial ? SMALL_ROUNDS.form : 0)];
  const ofLevels = runs.map((run) => ({
    shader: 'grid/form-level',
    settings: { ...settings, stored: true, access: 'read_write' },
    vectors: { ...vectors, ...levels[run[0].index].planes, ties },
    ...jobOf(run),
  }));
  if (!masks) return ofLevels;
  const masking = { cells: stencil.cells, masks };
  const job = jobOf([{ index: 0, items: masks.length, bytes: bytesIn(masking) }]);
  return [{ shader: 'grid/form-masks', vectors: masking, ...job }, ...ofLevels];
}

function finestSweep(layout: Layout, sweep: Sweep, { b, x }: Record<'b' | 'x', Vector>, dots: readonly Dot[]): Kernel {
  const { stencil, levels, reds, systems } = layout;
  const { planes, cells } = levels[0];
  const masks = planes ? undefined : layout.masks;
  const finishes = sweep.outcome === 'solution';
  const partner = dots.flatMap((dot) => [dot.a, dot.b]).find((vector) => vector !== x);
  const read = { masks, ...planes, b };
  return {
    shader: 'grid/sweep-finest',
    settings: { ...sweepSettings(layout), stored: !!planes, masked: !!masks, reduces: true, sumsAtOnce: 1 },
    vectors: { ...read, x, partner: partner ?? b, reds, systems },
    bytes: bytesIn(read) + (finishes ? bytesIn({ x, partner }) : 0) + bytesOfIterates(layout, sweep),
    count: cells / 2 ** stencil.dimension,
    gathers: true,
    fields: { first: layout.sweeps.indexOf(sweep) },
    dots: finishes ? askedOr(dots, x, b) : [],
  };
}

const sweepSettings = ({ stencil }: Layout): Settings => ({ ...neighbourhood(stencil.dimension), access: 'read' });

function coarseSweeps(layout: Layout, serial: boolean): Kernel[] {
  const { stencil, levels, sweeps, reds, systems } = layout;
  const steps = sweeps.flatMap((sweep, index) => {
    const { cells } = levels[sweep.depth];
    // Faces, inverses, b and perhaps x.
    const planes = stencil.dimension + (sweep.outcome === 'solution' ? 3 : 2);
    const bytes = 4 * cells * planes + bytesOfIterates(layout, sweep);
    return sweep.depth > 0 ? [{ index, items: cells / 2 ** stencil.dimension, bytes }] : [];
  });
  return runsOf(steps, serial ? SMALL_ROUNDS.sweep : 0).map((run) => ({
    shader: 'grid/sweep-coarse',
    settings: { ...sweepSettings(layout), stored: true },
    vectors: { ...levels[1].planes, reds, systems },
    ...jobOf(run),
  }));
}

/** The reds that a sweep reads and writes, and the coarser level's x or b. */
function bytesOfIterates({ levels }: Layout, { depth, fromZero, corrects, outcome }: Sweep): number {
  const halves = Number(!fromZero) + Number(outcome === 'reds');
  return 2 * levels[depth].cells * halves + (corrects || outcome === 'defect' ? 4 * levels[depth + 1].cells : 0);
}

/** Small steps that follow one another make one run. Each other step is a run of its own. */
function runsOf(steps: readonly Step[], smallRounds: number): Step[][] {
  const isSmall = (step?: Step): boolean => !!step && step.items <= smallRounds * THREADS;
  const runs: Step[][] = [];
  for (const [n, step] of steps.entries()) {
    if (isSmall(step) && isSmall(steps[n - 1])) runs[runs.length - 1].push(step);
    else runs.push([step]);
  }
  return runs;
}

function jobOf(run: readonly Step[]): Omit<Kernel, 'shader' | 'vectors'> {
  const [{ index, items }] = run;
  return {
    count: items,
    grain: THREADS,
    fields: { first: index, length: index + run.length },
    bytes: run.reduce((sum, step) => sum + step.bytes, 0),
    ...(run.length > 1 && { maxWorkgroups: 1, barrierSteps: run.length }),
  };
}
