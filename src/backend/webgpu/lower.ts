// Turns each launch into dispatches: a shader, its settings, its buffers and its parameters.
import type { Dot } from '../expression.js';
import {
  type CombineLaunch,
  type ExtendedResidualLaunch,
  inputsOf,
  type Launch,
  type ProductLaunch,
  vectorsOf,
} from '../launch.js';
import type { Coefficient, Operator, Scalar, Vector } from '../operands.js';
import type { BandBuffers, Memory } from './memory.js';
import { type PackedMatrix, WORKGROUP } from './packed.js';
import { scalarCode } from './scalar-code.js';
import type { Slots } from './slots.js';
import type { Settings } from './template.js';

export interface DispatchPlan {
  readonly shader: string;
  readonly settings: Settings;
  /** By binding name. `params`, `scalars` and `partials` are added later. */
  readonly buffers: Readonly<Record<string, GPUBuffer | undefined>>;
  readonly params: Uint32Array;
  readonly workgroups: number;
  /** The bytes of matrix that it reads. */
  readonly matrixBytes: number;
}

export interface Resources {
  readonly memory: Memory;
  readonly slots: Slots;
  matrix(A: Operator): PackedMatrix<BandBuffers>;
}

/** Enough workgroups to fill the largest GPUs. Past that each takes more items, which stay contiguous. */
const MAX_WORKGROUPS = 4096;
/** A reduction pays a barrier and a partial sum for each workgroup, so it takes fewer. */
const MAX_REDUCING_WORKGROUPS = 512;

/** One dispatch of a kernel that includes shaders/common.wgsl. */
interface Job extends Pick<DispatchPlan, 'shader' | 'settings' | 'buffers'> {
  readonly count: number;
  /** Items that a workgroup takes at a time. */
  readonly grain?: number;
  readonly band?: BandBuffers;
  readonly matrixBytes?: number;
}

interface Shared {
  readonly flag?: Scalar;
  readonly length: number;
  readonly coefficients?: readonly Coefficient[];
  readonly dots?: readonly Dot[];
}

const quads = ({ length }: Vector): number => Math.ceil(length / 4);

export function lower(launch: Launch, resources: Resources): DispatchPlan[] {
  const { memory, slots } = resources;
  const { flag } = launch;
  switch (launch.kind) {
    case 'product': {
      const { out, scale, scaled, dots } = launch;
      const coefficients = scaled ? [scale, scaled.scale] : [scale];
      return plan(matrixJobs(launch, resources), { flag, length: out.length, coefficients, dots }, slots);
    }
    case 'extended-residual':
      return plan(matrixJobs(launch, resources), { flag, length: launch.out.length, dots: launch.dots }, slots);
    case 'combine': {
      const coefficients = launch.combinations.flatMap(({ terms }) => terms.map((term) => term.coefficient));
      const [{ length }] = vectorsOf(launch);
      return plan([combineJob(launch, coefficients, memory)], { flag, length, coefficients, dots: launch.dots }, slots);
    }
    case 'diagonal': {
      const { W, b, out, scale } = launch;
      const job = {
        shader: 'diagonal',
        settings: { R: W.size, scalar: W.size === 1 },
        buffers: { W: memory.vector(W.blocks), b: memory.vector(b), out: memory.vector(out) },
        count: W.size === 1 ? quads(out) : out.length / W.size,
      };
      return plan([job], { flag, length: out.length, coefficients: [scale] }, slots);
    }
    case 'accumulate': {
      const { x, correction, keep } = launch;
      const buffers = { x: memory.vector(x), correction: memory.vector(correction) };
      return plan(
        [{ shader: 'accumulate', settings: { keep }, buffers, count: quads(x) }],
        { flag, length: x.length },
        slots,
      );
    }
    case 'round': {
      const { x, out } = launch;
      const buffers = { x: memory.vector(x), out: memory.vector(out) };
      return plan([{ shader: 'round', settings: {}, buffers, count: quads(x) }], { flag, length: x.length }, slots);
    }
    case 'scalars': {
      const { settings, table } = scalarCode(launch.statements, slots);
      return [
        { shader: 'scalars', settings, buffers: {}, params: Uint32Array.from(table), workgroups: 1, matrixBytes: 0 },
      ];
    }
  }
}

function matrixJobs(launch: ProductLaunch | ExtendedResidualLaunch, { memory, matrix }: Resources): Job[] {
  const { A, x, b, out } = launch;
  const { layout, settings, bands } = matrix(A);
  const product = launch.kind === 'product' ? launch : undefined;
  return bands.map((band) => {
    const { structure, values } = band;
    const low = product ? undefined : band.low;
    return {
      shader: `${layout}-${product ? 'product' : 'residual'}`,
      settings: {
        ...settings,
        differenceForm: A.differenceForm,
        ...(product ? productSettings(product) : { low: !!low }),
      },
      buffers: {
        structure,
        values,
        low,
        x: memory.vector(x),
        b: b && memory.vector(b),
        W: product?.W && memory.vector(product.W.blocks),
        out: memory.vector(out),
        weights: product?.scaled && memory.vector(product.scaled.W.blocks),
        scaled: product?.scaled && memory.vector(product.scaled.out),
      },
      count: band.count,
      grain: layout === 'quad' ? WORKGROUP : 1,
      band,
      matrixBytes: structure.size + values.size + (low?.size ?? 0),
    };
  });
}

function productSettings({ A, x, b, W, out, base, scaled, dots }: ProductLaunch): Settings {
  const partner = dots.map((dot) => (dot.a === out ? dot.b : dot.a))[0];
  return {
    b: !!b,
    W: !!W,
    scaled: !!scaled,
    addsX: base === 'x',
    addsOut: base === 'out',
    readsOwn: A.differenceForm || base === 'x' || partner === x,
    dotWith: partner && (partner === x ? 'xi' : partner === b ? 'bi' : 'outi'),
  };
}

function combineJob(launch: CombineLaunch, coefficients: Coefficient[], memory: Memory): Job {
  const vectors = vectorsOf(launch);
  const inputs = inputsOf(launch);
  const local = (vector: Vector): string => `v${vectors.indexOf(vector)}`;
  let next = 0;
  return {
    shader: 'combine',
    settings: {
      vectors: vectors.map((vector, k) => {
        const output = launch.combinations.some(({ out }) => out === vector);
        const access = output ? 'read_write' : 'read';
        return { binding: 3 + k, name: `vector${k}`, local: local(vector), input: inputs.has(vector), output, access };
      }),
      coefficients: coefficients.length,
      combinations: launch.combinations.map(({ out, terms }) => ({
        out: local(out),
        terms: terms.map(({ vector }) => ({ coefficient: next++, vector: local(vector) })),
      })),
      dots: launch.dots.map(({ a, b }, index) => ({ index, a: local(a), b: local(b) })),
    },
    buffers: Object.fromEntries(vectors.map((vector, k) => [`vector${k}`, memory.vector(vector)])),
    count: quads(vectors[0]),
  };
}

/** Spreads each job over workgroups, and fills in `Params` of shaders/common.wgsl. */
function plan(jobs: Job[], { flag, length, coefficients = [], dots = [] }: Shared, slots: Slots): DispatchPlan[] {
  const reduces = dots.length > 0;
  const grids = jobs.map(({ count, grain = WORKGROUP }) => {
    const span = grain * Math.max(1, Math.ceil(count / grain / (reduces ? MAX_REDUCING_WORKGROUPS : MAX_WORKGROUPS)));
    return { span, workgroups: Math.max(1, Math.ceil(count / span)) };
  });
  let partials = slots.reserve(
    dots,
    grids.reduce((sum, grid) => sum + grid.workgroups, 0),
  );
  return jobs.map(({ shader, settings, buffers, count, band, matrixBytes = 0 }, n) => {
    const { span, workgroups } = grids[n];
    const params = new Uint32Array(40);
    params.set([
      slots.slot(flag),
      count,
      span,
      length,
      band?.origin ?? 0,
      band?.structureTail ?? 0,
      band?.valuesTail ?? 0,
      partials,
    ]);
    params.set(
      coefficients.map(({ scalar }) => slots.slot(scalar)),
      8,
    );
    new Float32Array(params.buffer).set(
      coefficients.map(({ factor }) => factor),
      24,
    );
    partials += workgroups;
    return { shader, settings: { ...settings, reduces }, buffers, params, workgroups, matrixBytes };
  });
}
