import { VcycleError } from '../../errors.js';
import { type Blocks, multiplyBlocks } from '../../matrix/multiply.js';
import { scaled } from '../../matrix/vectors.js';
import { type Backend, destroyedAtWork, type Machine, type Meter, type Snapshot } from '../backend.js';
import type { Dot } from '../expression.js';
import {
  type BasisLaunch,
  type Launch,
  type ProductLaunch,
  type Recording,
  vectorsOf,
  vectorTraffic,
} from '../launch.js';
import { memo } from '../memo.js';
import type { Basis, BlockDiagonal, Coefficient, Scalar, Vector } from '../operands.js';
import { addRange, combine, type DotArrays } from './kernels.js';
import { productKernel } from './product.js';
import { compileStatements } from './scalars.js';
import { sweep } from './sweep.js';

export const cpuBackend: Backend = {
  name: 'cpu',
  notes: [],
  epsilon: 2 ** -53,
  extendedEpsilon: 2 ** -53,
  load: async (recordings) => new CpuMachine(recordings),
};

interface Step {
  readonly flag?: Float64Array;
  readonly bytes: number;
  readonly run: () => unknown;
}

/** Runs recordings in f64, on the matrices as set-up left them. */
class CpuMachine implements Machine {
  readonly meter: Meter = { dispatches: 0, readbacks: 0, bytesMoved: 0 };
  readonly gpuBytes = 0;
  private readonly arrays = new Map<Vector, Float64Array>();
  private readonly array = memo((vector: Vector) => vector.contents ?? new Float64Array(vector.length), this.arrays);
  private readonly cell = memo((key: Scalar | Dot) => new Float64Array(key.kind === 'scalar' ? key.length : 1));
  private readonly basis = memo((_basis: Basis): Float64Array[] => []);
  private readonly programs = new Map<Recording, Step[]>();
  private destroyed = false;

  constructor(recordings: readonly Recording[]) {
    this.branch(recordings);
  }

  /** Here a scalar is found by its identity, so one machine serves all branches. */
  branch(recordings: readonly Recording[]): Machine {
    for (const recording of recordings) {
      const steps = recording.map((launch) => ({
        flag: launch.flag && this.cell(launch.flag),
        bytes: traffic(launch),
        run: this.compile(launch),
      }));
      this.programs.set(recording, steps);
    }
    return this;
  }

  write(vector: Vector, values: Float64Array, factor = 1): void {
    scaled(values, factor, this.array(vector));
  }

  set(scalar: Scalar, value: number): void {
    this.cell(scalar)[0] = value;
  }

  async run(recording: Recording, times = 1): Promise<void> {
    const steps = this.programs.get(recording);
    if (!steps) throw destroyedAtWork();
    for (let round = 0; round < times; round++) {
      this.meter.dispatches += steps.length;
      for (const { flag, bytes, run } of steps) {
        if (flag?.[0] === 0) continue;
        this.meter.bytesMoved += bytes;
        const pending = run();
        if (pending instanceof Promise) await pending;
      }
    }
  }

  async read(...vectors: Vector[]): Promise<Snapshot> {
    return {
      vectors: vectors.map((vector) => this.array(vector).slice()),
      get: (scalar, index = 0) => this.cell(scalar)[index],
    };
  }

  assertUsable(): void {
    if (this.destroyed) throw destroyedAtWork();
  }

  destroy(): void {
    this.destroyed = true;
    this.programs.clear();
    this.arrays.clear();
  }

  private compile(launch: Launch): () => unknown {
    const { array } = this;
    switch (launch.kind) {
      case 'product': {
        const product = this.product(launch);
        const scale = launch.scaled && this.compile({ kind: 'diagonal', b: launch.out, ...launch.scaled });
        return () => {
          product();
          scale?.();
        };
      }
      case 'extended-residual':
        return this.product({ ...launch, kind: 'product', scale: { factor: 1 } });
      case 'sweep': {
        const { A, W, adds, reverse } = launch;
        const arrays = {
          A: A.matrix,
          sequence: A.schedule.sequence,
          x: array(launch.x),
          b: array(launch.b),
          W: W && this.blocks(W),
          adds,
          reverse,
        };
        const scale = this.coefficient(launch.scale);
        return () => sweep(arrays, scale());
      }
      case 'basis':
        return this.basisWork(launch);
      case 'external': {
        const [b, out, { apply }] = [array(launch.b), array(launch.out), launch];
        if (apply) return async () => out.set(await apply(b.slice()));
        throw new VcycleError(
          'unsupported',
          "The caller's preconditioner has only an encode method, which needs backend: 'webgpu'.",
        );
      }
      case 'refresh':
        throw new VcycleError('unsupported', 'On the CPU new values go through update.');
      case 'diagonal': {
        const [W, b, out] = [this.blocks(launch.W), array(launch.b), array(launch.out)];
        const scale = this.coefficient(launch.scale);
        return () => multiplyBlocks(W, scale(), b, out, 0, out.length);
      }
      case 'combine': {
        const combinations = launch.combinations.map(({ out, terms }) => ({
          out: array(out),
          terms: terms.map((term) => ({ coefficient: this.coefficient(term.coefficient), vector: array(term.vector) })),
        }));
        const dots = this.dots(launch.dots);
        const [{ length }] = vectorsOf(launch);
        return () => combine(combinations, dots, length);
      }
      case 'accumulate': {
        const [x, correction] = [array(launch.x), array(launch.correction)];
        return () => {
          if (launch.keep) addRange(1, x, 1, correction, x, 0, x.length);
          else x.set(correction);
          correction.fill(0);
        };
      }
      case 'round': {
        const [x, out] = [array(launch.x), array(launch.out)];
        return () => out.set(x);
      }
      case 'scalars':
        return compileStatements(launch.statements, this.cell);
    }
  }

  private product(launch: ProductLaunch): () => void {
    const { array } = this;
    const kernel = productKernel({
      A: launch.A.matrix,
      x: array(launch.x),
      out: array(launch.out),
      b: launch.b && array(launch.b),
      W: launch.W && this.blocks(launch.W),
      base: launch.base && array(launch[launch.base]),
      dots: this.dots(launch.dots),
    });
    const scale = this.coefficient(launch.scale);
    return () => kernel(scale());
  }

  private basisWork({ action, basis, count, v: vector, weights, factor }: BasisLaunch): () => void {
    const [V, used, v, w] = [this.basis(basis), this.cell(count), this.array(vector), this.cell(weights ?? count)];
    if (action === 'store') {
      return () => {
        V[used[0]] ??= new Float64Array(v.length);
        V[used[0]].set(v);
      };
    }
    return () => {
      const vectors = V.slice(0, used[0]);
      this.meter.bytesMoved += vectors.length * v.byteLength;
      if (action === 'project')
        combine(
          [],
          vectors.map((a, k) => ({ a, b: v, result: w.subarray(k) })),
          v.length,
        );
      else {
        const terms = vectors.map((vector, k) => ({ coefficient: () => factor * w[k], vector }));
        combine([{ out: v, terms: [{ coefficient: () => 1, vector: v }, ...terms] }], [], v.length);
      }
    };
  }

  private coefficient({ factor, scalar }: Coefficient): () => number {
    const cell = scalar ? this.cell(scalar) : Float64Array.of(1);
    return () => factor * cell[0];
  }

  private blocks({ blocks, size }: BlockDiagonal): Blocks {
    return { values: this.array(blocks), size };
  }

  private dots(dots: readonly Dot[]): DotArrays[] {
    return dots.map((dot) => ({ ...dot, a: this.array(dot.a), b: this.array(dot.b), result: this.cell(dot) }));
  }
}

function traffic(launch: Launch): number {
  const vectors = vectorTraffic(launch, (vector) => vector.length * Float64Array.BYTES_PER_ELEMENT);
  if (!('A' in launch)) return vectors;
  const { rowPtr, colIdx, values } = launch.A.matrix;
  return vectors + rowPtr.byteLength + colIdx.byteLength + values.byteLength;
}
