import type { Pattern } from '../../matrix/csr.js';
import type { ExtendedResidualLaunch, ProductLaunch, SweepLaunch } from '../launch.js';
import { type DispatchPlan, type Job, plan, type Resources } from './job.js';
import type { BandBuffers } from './memory.js';
import { ENOUGH_THREADS, type Stage, WORKGROUP } from './packed.js';
import type { Settings } from './template.js';

type MatrixLaunch = ProductLaunch | SweepLaunch | ExtendedResidualLaunch;

/** A software adapter has few cores to fill, and the barriers of shared rows double a product's time there. */
const SOFTWARE_THREADS = 1024;
/** A workgroup holds at least one whole slice of quads. */
const MAX_LANES = 8;
/** A lane with fewer entries than this would spend its time on adding up the shares. */
const LEAST_SHARE = 4;

/** How many lanes share each quad of rows in a product, so that it has `threads` in all. */
function lanesFor({ rows, colIdx }: Pattern, threads: number): number {
  let lanes = 1;
  while (lanes < MAX_LANES && (rows / 4) * lanes < threads && colIdx.length / rows >= 2 * lanes * LEAST_SHARE)
    lanes *= 2;
  return lanes;
}

/** The bytes of matrix that a launch reads. */
export function matrixTraffic(launch: MatrixLaunch, { memory }: Resources): number {
  const lowBytes = ({ low }: BandBuffers): number => (launch.kind === 'extended-residual' && low ? low.size : 0);
  return memory
    .matrix(launch.A)
    .bands.reduce((sum, band) => sum + band.structure.size + valuesFor(launch, band).size + lowBytes(band), 0);
}

const valuesFor = (launch: MatrixLaunch, { values, bfloats }: BandBuffers): GPUBuffer =>
  (launch.kind === 'product' && launch.rough && bfloats) || values;

/** A job for each band of the launch's matrix. */
function bandJobs(
  launch: MatrixLaunch,
  kernel: string,
  own: Settings,
  buffers: Job['buffers'],
  { memory, slots }: Resources,
): (Job & { band: BandBuffers })[] {
  const { layout, settings, bands } = memory.matrix(launch.A);
  const mayShare = layout === 'quad' && kernel === 'product' && !settings.width;
  const lanes = mayShare ? lanesFor(launch.A.matrix, slots.inSoftware ? SOFTWARE_THREADS : ENOUGH_THREADS) : 1;
  const sharing = layout === 'quad' && { lanes, split: lanes > 1 };
  return bands.map((band) => {
    const { structure, low, count, origin, structureTail, valuesTail, rowsTail } = band;
    const values = valuesFor(launch, band);
    const precision = { bfloat: values === band.bfloats, low: kernel === 'residual' && !!low };
    return {
      shader: `${layout}-${kernel}`,
      settings: { ...settings, differenceForm: launch.A.differenceForm, ...precision, ...sharing, ...own },
      buffers: { structure, values, low, ...buffers },
      count,
      grain: layout === 'quad' ? WORKGROUP / lanes : 1,
      gathers: true,
      fields: { origin, structureTail, valuesTail, rowsTail },
      band,
    };
  });
}

export function lowerProduct(launch: ProductLaunch, resources: Resources): DispatchPlan[] {
  const { A, x, b, W, out, base, scale, scaled, xScale, dots, flag } = launch;
  const partner = dots.map((dot) => (dot.a === out ? dot.b : dot.a))[0];
  const isAtHand = !partner || [x, b, out].includes(partner);
  const settings = {
    x: 'x',
    bindsX: true,
    b: b && 'b',
    bindsB: !!b,
    W: !!W,
    scaled: !!scaled,
    formsX: !!xScale,
    addsX: base === 'x',
    addsOut: base === 'out',
    readsOwn: A.differenceForm || base === 'x' || partner === x,
    dotWith: partner && (partner === x ? 'xi' : partner === b ? 'bi' : isAtHand ? 'outi' : 'partneri'),
    partner: !isAtHand,
    flagAlone: !isAtHand,
  };
  const buffers = resources.memory.vectors({
    x: xScale ? undefined : x,
    b,
    out,
    W: W?.blocks,
    weights: scaled?.W.blocks,
    scaled: scaled?.out,
    partner,
  });
  const coefficients = [scale, scaled?.scale ?? xScale ?? scale];
  return plan(
    bandJobs(launch, 'product', settings, buffers, resources),
    { flag, length: out.length, coefficients, dots },
    resources.slots,
  );
}

export function lowerExtendedResidual(launch: ExtendedResidualLaunch, resources: Resources): DispatchPlan[] {
  const { x, b, out, dots, flag } = launch;
  const jobs = bandJobs(launch, 'residual', {}, resources.memory.vectors({ x, b, out }), resources);
  return plan(jobs, { flag, length: out.length, dots }, resources.slots);
}

/** A product in place, with a dispatch for each stage of the schedule. */
export function lowerSweep(launch: SweepLaunch, resources: Resources): DispatchPlan[] {
  const { x, b, W, adds, reverse, scale, flag } = launch;
  const settings = { x: 'out', b: b === x ? 'out' : 'b', bindsB: b !== x, W: !!W, addsOut: adds, inPlace: true };
  const buffers = resources.memory.vectors({ out: x, b, W: W?.blocks });
  const jobs = bandJobs(launch, 'product', settings, buffers, resources).flatMap((job) =>
    stagesOf(job.band, resources).map(({ first, count, serial }) => ({
      ...job,
      settings: { ...job.settings, serial, reverse: serial && reverse },
      count,
      maxWorkgroups: serial ? 1 : undefined,
      barrierSteps: serial ? count : 0,
      fields: { ...job.fields, first },
    })),
  );
  return plan(reverse ? jobs.reverse() : jobs, { flag, length: x.length, coefficients: [scale] }, resources.slots);
}

/** Where barriers cannot be trusted, each slice of a serial stage is a dispatch of its own. */
function stagesOf({ stages = [] }: BandBuffers, { serialSweeps }: Resources): readonly Stage[] {
  if (serialSweeps) return stages;
  return stages.flatMap((stage) =>
    stage.serial
      ? Array.from({ length: stage.count }, (_, n) => ({ first: stage.first + n, count: 1, serial: false }))
      : [stage],
  );
}
