// The kernels. Each has a WGSL shader and a TypeScript twin. But for the caller's own code and a grid's they are plain
// data, so that a worker can record them.

import type { Decomposition } from '../factorisation/decomposition.js';
import type { Memory } from './cpu/memory.js';
import type { Dot, Statement } from './expression.js';
import type { Basis, BlockDiagonal, Coefficient, Operator, Scalar, ScheduledOperator, Vector } from './operands.js';
import type { DispatchPlan, Job, Resources } from './webgpu/job.js';

interface Guarded {
  /** The launch does nothing while this is 0. */
  readonly flag?: Scalar;
}

/** out = base + scale W (b - A x), where base, W and b are optional. Without b it is A x, not -A x. */
export interface ProductLaunch extends Guarded {
  readonly kind: 'product';
  readonly A: Operator;
  readonly x: Vector;
  readonly out: Vector;
  readonly b?: Vector;
  readonly W?: BlockDiagonal;
  readonly scale: Coefficient;
  readonly base?: 'x' | 'out';
  /** Whether WebGPU may round A's values to 16 bits. */
  rough?: boolean;
  /** A scalar diagonal launch on `out`, fused in. Only where there is no b, W or dot. */
  scaled?: Pick<DiagonalLaunch, 'W' | 'scale' | 'out'>;
  /** Says that x is this constant multiple of W b, and is not stored. Only the WebGPU back end sets it, as it joins launches. */
  readonly xScale?: Coefficient;
  /** At most one, of `out` with itself, x or b; or with any vector, where the scale is a constant. */
  readonly dots: Dot[];
}

/** For each row in the order of A's schedule, or against it: x_i = [x_i +] scale W_i (b - A x)_i. b may be x. */
export interface SweepLaunch extends Guarded {
  readonly kind: 'sweep';
  readonly A: ScheduledOperator;
  readonly x: Vector;
  readonly b: Vector;
  readonly W?: BlockDiagonal;
  readonly scale: Coefficient;
  readonly adds: boolean;
  readonly reverse: boolean;
}

/**
 * On the first `count` vectors V_k of a basis. 'store': V_count = v. 'project': weights_k = V_k . v.
 * 'add': v += factor sum_k weights_k V_k.
 */
export interface BasisLaunch extends Guarded {
  readonly kind: 'basis';
  readonly action: 'store' | 'project' | 'add';
  readonly basis: Basis;
  readonly count: Scalar;
  readonly v: Vector;
  readonly weights?: Scalar;
  readonly factor: number;
}

/** out = f(b), for a function of the caller's: one on the host, or one that encodes GPU work, which no flag can skip. */
export interface ExternalLaunch extends Guarded {
  readonly kind: 'external';
  readonly b: Vector;
  readonly out: Vector;
  readonly apply?: (b: Float64Array) => Promise<Float64Array>;
  readonly encode?: (encoder: GPUCommandEncoder, b: GPUBuffer, out: GPUBuffer) => void;
}

/** Work on a grid. It brings its own kernels, so that only a bundle with grids holds them, and they count its traffic. */
export interface StencilLaunch extends Guarded {
  readonly kind: 'stencil';
  /** The result, if the launch can form a dot product of it. */
  readonly out?: Vector;
  /** The only vector that it can form that product with. Default: any other that is not extended. */
  readonly partner?: Vector;
  /** At most one. */
  readonly dots: Dot[];
  lower(launch: StencilLaunch, resources: Resources): DispatchPlan[];
  compile(launch: StencilLaunch, memory: Memory): CompiledStencil;
}

export interface CompiledStencil {
  readonly bytes: number;
  run(): void;
}

/** out = A^-1 b for each b, from supernodal factors. Only the CPU runs it: WebGPU gets the factors as sweeps. */
export interface DirectLaunch extends Guarded {
  readonly kind: 'direct';
  readonly decomposition: Decomposition;
  readonly b: readonly Vector[];
  readonly out: readonly Vector[];
}

/** Repeats part of set-up's value work. Its twin is the set-up itself, so only WebGPU runs it. */
export interface RefreshLaunch extends Guarded {
  readonly kind: 'refresh';
  readonly bytes: number;
  readonly work: RefreshKernel | Repacking;
}

/** A shader of shaders/refresh/, with its buffers by name. */
export interface RefreshKernel extends Omit<Job, 'buffers'> {
  readonly buffers: Readonly<Record<string, Vector | Int32Array>>;
  readonly uniforms?: Readonly<Record<string, Int32Array>>;
  readonly coefficients: readonly Coefficient[];
  /** Stands for what the shader adds up, if anything. */
  readonly sum?: Dot;
}

/** Overwrites an operator's packed values. */
export interface Repacking {
  readonly target: Operator;
  readonly values: Vector;
  readonly rowSums?: Vector;
  /** Each band's `sources`, if they have been traced ahead. */
  sources?: readonly Int32Array[];
}

/** out = scale W b. */
export interface DiagonalLaunch extends Guarded {
  readonly kind: 'diagonal';
  readonly W: BlockDiagonal;
  readonly b: Vector;
  readonly out: Vector;
  readonly scale: Coefficient;
}

/** out = the sum of its terms. A term with a zero coefficient is not read, so stale NaNs do no harm. */
export interface Combination {
  readonly out: Vector;
  readonly terms: readonly { readonly coefficient: Coefficient; readonly vector: Vector }[];
}

/** Linear combinations in order, then dot products, in one pass over vectors of one length. */
export interface CombineLaunch extends Guarded {
  readonly kind: 'combine';
  readonly combinations: Combination[];
  readonly dots: Dot[];
}

/** out = b - A x, from extended b and x, in extended precision, then rounded. */
export interface ExtendedResidualLaunch extends Guarded {
  readonly kind: 'extended-residual';
  readonly A: Operator;
  readonly x: Vector;
  readonly b: Vector;
  readonly out: Vector;
  /** At most one, of `out` with itself. */
  readonly dots: Dot[];
}

/** x = keep x + correction in extended precision, then correction = 0. */
export interface AccumulateLaunch extends Guarded {
  readonly kind: 'accumulate';
  readonly x: Vector;
  readonly correction: Vector;
  readonly keep: boolean;
}

/** out = x, from extended to working precision. */
export interface RoundLaunch extends Guarded {
  readonly kind: 'round';
  readonly x: Vector;
  readonly out: Vector;
}

export interface ScalarLaunch {
  readonly kind: 'scalars';
  readonly flag?: undefined;
  readonly statements: Statement[];
}

export type Launch =
  | ProductLaunch
  | SweepLaunch
  | BasisLaunch
  | ExternalLaunch
  | StencilLaunch
  | DirectLaunch
  | RefreshLaunch
  | DiagonalLaunch
  | CombineLaunch
  | ExtendedResidualLaunch
  | AccumulateLaunch
  | RoundLaunch
  | ScalarLaunch;

export type Recording = readonly Launch[];

export function operatorsOf(recordings: readonly Recording[]): Set<Operator> {
  return new Set(recordings.flat().flatMap((launch) => ('A' in launch ? [launch.A] : [])));
}

/** The distinct vectors of a combine launch. */
export function vectorsOf({ combinations, dots }: Pick<CombineLaunch, 'combinations' | 'dots'>): Vector[] {
  const combined = combinations.flatMap(({ out, terms }) => [out, ...terms.map((term) => term.vector)]);
  return [...new Set([...combined, ...dots.flatMap(({ a, b }) => [a, b])])];
}

/** The bytes of vectors that a launch reads and writes, given each one's size. A basis that it reads comes on top. */
export function vectorTraffic(launch: Launch, bytes: (vector: Vector) => number): number {
  const total = (...vectors: (Vector | undefined)[]): number => vectors.reduce((sum, v) => sum + (v ? bytes(v) : 0), 0);
  switch (launch.kind) {
    case 'product':
      return total(
        launch.xScale ? undefined : launch.x,
        launch.out,
        launch.b,
        launch.W?.blocks,
        launch.base === 'out' ? launch.out : undefined,
        launch.scaled?.W.blocks,
        launch.scaled?.out,
        ...launch.dots.flatMap(({ a, b }) => [a, b]).filter((v) => ![launch.x, launch.b, launch.out].includes(v)),
      );
    case 'sweep':
      return total(launch.x, launch.x, launch.b === launch.x ? undefined : launch.b, launch.W?.blocks);
    case 'basis':
      return total(launch.v, launch.action === 'project' ? undefined : launch.v);
    case 'refresh':
      return launch.bytes;
    case 'external':
      return total(launch.b, launch.out);
    case 'direct':
      return total(...launch.b, ...launch.out);
    case 'diagonal':
      return total(launch.W.blocks, launch.b, launch.out);
    case 'combine':
      return total(...inputsOf(launch), ...new Set(launch.combinations.map(({ out }) => out)));
    case 'extended-residual':
      return total(launch.x, launch.b, launch.out);
    case 'accumulate':
      return total(launch.keep ? launch.x : undefined, launch.x, launch.correction, launch.correction);
    case 'round':
      return total(launch.x, launch.out);
    case 'stencil':
    case 'scalars':
      return 0;
  }
}

/** The vectors that a combine launch reads before it has written them. */
export function inputsOf({ combinations, dots }: CombineLaunch): Set<Vector> {
  const inputs = new Set<Vector>();
  const written = new Set<Vector>();
  const read = (vector: Vector): unknown => written.has(vector) || inputs.add(vector);
  for (const { out, terms } of combinations) {
    for (const term of terms) read(term.vector);
    written.add(out);
  }
  for (const { a, b } of dots) [a, b].forEach(read);
  return inputs;
}
