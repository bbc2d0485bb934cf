import { VcycleError } from '../../errors.js';
import { bindSolves, bytesASolve, type Decomposition } from '../../factorisation/decomposition.js';
import { arraysIn, withArrays } from '../../wasm/argument.js';
import { bind, rangeOf } from '../../wasm/call.js';
import { reserve, within } from '../../wasm/scope.js';
import type { Holding } from '../../wasm/workspace.js';
import type { Loading, Machine } from '../backend.js';
import {
  type BasisLaunch,
  type CombineLaunch,
  type Launch,
  type ProductLaunch,
  type StencilLaunch,
  type SweepLaunch,
  vectorsOf,
  vectorTraffic,
} from '../launch.js';
import { memo } from '../memo.js';
import type { Basis, Operator, ScheduledOperator, Vector } from '../operands.js';
import { Combiner, MOST_AT_ONCE } from './combiner.js';
import type { Memory } from './memory.js';
import { OperandTable } from './operand-table.js';
import { bindProduct, bytesIn } from './product.js';
import { compileStatements } from './scalars.js';
import type { Rounding } from './slices.js';
import { bindSweep } from './sweep.js';

const copy = (vector: Vector) => ({ coefficient: { factor: 1 }, vector });

/** Turns launches into calls of kernels. It is made and used within the machine's holding. */
export class Compiler {
  private readonly table = new OperandTable();
  private readonly diagonalScale = reserve(Float64Array, 1);
  private readonly combiner = memo((length: number) => new Combiner(length));
  private readonly basis = memo((_basis: Basis): Float64Array[] => []);
  private readonly stencil = memo((launch: StencilLaunch) => launch.compile(launch, this.memory));
  private readonly sweeps = [false, true].map((reverse) =>
    memo((A: ScheduledOperator) => bindSweep(A, reverse, this.table, this.memory)),
  );
  private readonly productWith = memo((A: Operator) =>
    bindProduct(A.matrix, this.roundingOf(A), this.table, this.memory),
  );
  private readonly solvesWith = memo((decomposition: Decomposition) => {
    const resident = withArrays(decomposition, (array) => this.memory.resident(array));
    return memo((count: number) => bindSolves(resident, count));
  });

  constructor(
    private readonly machine: Pick<Machine, 'meter' | 'assertUsable'>,
    private readonly memory: Memory,
    private readonly holding: Holding,
    private readonly mayRound: Loading['mayRound'],
  ) {}

  /** Packs or holds every matrix of these launches. An array that several share is done with the last. */
  bindMatrices(launches: readonly Launch[], onPacked?: Loading['onPacked']): void {
    const multiplied = new Set<Operator>();
    for (const launch of launches) {
      if (launch.kind === 'sweep') this.holding.keep(launch.A.matrix);
      else if ('A' in launch) multiplied.add(launch.A);
    }
    const lastWith = new Map([...multiplied].flatMap((A) => arraysIn(A.matrix).map((array) => [array, A])));
    for (const A of multiplied) {
      this.productWith(A);
      for (const array of arraysIn(A.matrix)) if (lastWith.get(array) === A) onPacked?.(array);
    }
  }

  traffic(launch: Launch): number {
    if (launch.kind === 'stencil') return this.stencil(launch).bytes;
    const vectors = vectorTraffic(launch, (vector) => vector.length * Float64Array.BYTES_PER_ELEMENT);
    if (launch.kind === 'direct') return vectors + bytesASolve(launch.decomposition);
    if (!('A' in launch)) return vectors;
    return vectors + (launch.kind === 'sweep' ? bytesIn(launch.A.matrix) : this.productWith(launch.A).bytes);
  }

  compile(launch: Launch): () => unknown {
    const { array, cell } = this.memory;
    switch (launch.kind) {
      case 'product':
        return this.product(launch);
      case 'extended-residual':
        return this.product({ ...launch, kind: 'product', scale: { factor: 1 } });
      case 'sweep':
        return this.sweep(launch);
      case 'basis':
        return this.basisWork(launch);
      case 'external': {
        const [b, out, { apply }] = [array(launch.b), array(launch.out), launch];
        if (!apply)
          throw new VcycleError(
            'unsupported',
            "Your preconditioner has only an encode method, which needs backend: 'webgpu'.",
          );
        return async () => {
          const result = await apply(b.slice());
          this.machine.assertUsable();
          out.set(result);
        };
      }
      case 'stencil':
        return this.stencil(launch).run;
      case 'direct': {
        const [b, out] = [launch.b, launch.out].map((vectors) => vectors.map(array));
        const solves = this.solvesWith(launch.decomposition)(b.length);
        return () => solves(b, out);
      }
      case 'refresh':
        throw new VcycleError('unsupported', 'encodeUpdate needs WebGPU. On the CPU, give new values with update.');
      case 'diagonal': {
        const { blocks, size } = launch.W;
        const [W, b, out] = [blocks, launch.b, launch.out].map(array);
        const scale = this.memory.coefficient(launch.scale);
        const range = rangeOf(out.length / size, W.length);
        const kernel = bind('diagonalProduct', range, 'in parallel', W, size, this.diagonalScale, b, out);
        return () => {
          this.diagonalScale[0] = scale();
          kernel();
        };
      }
      case 'combine':
        return this.combine(launch);
      case 'accumulate': {
        const { x, correction, keep } = launch;
        const sum = { out: x, terms: (keep ? [x, correction] : [correction]).map(copy) };
        return this.combine({ combinations: [sum, { out: correction, terms: [] }], dots: [] });
      }
      case 'round':
        return this.combine({ combinations: [{ out: launch.out, terms: [copy(launch.x)] }], dots: [] });
      case 'scalars':
        return compileStatements(launch.statements, cell);
    }
  }

  private roundingOf(A: Operator): Rounding {
    if (!this.mayRound?.has(A)) return 'none';
    return A.differenceForm ? 'keep row sums' : 'values';
  }

  private product(launch: ProductLaunch): () => void {
    const { memory } = this;
    const { array } = memory;
    const { W, scaled } = launch;
    const dot = launch.dots.at(0);
    const { run } = this.productWith(launch.A);
    const setOperands = this.table.setter({
      x: array(launch.x),
      out: array(launch.out),
      b: launch.b && array(launch.b),
      base: launch.base && array(launch[launch.base]),
      W: W && array(W.blocks),
      blockSize: W?.size,
      scale: memory.coefficient(launch.scale),
      next: scaled && { W: array(scaled.W.blocks), out: array(scaled.out), scale: memory.coefficient(scaled.scale) },
      partner: dot && array(dot.a === launch.out ? dot.b : dot.a),
    });
    const result = dot ? memory.cell(dot) : new Float64Array(1);
    return () => {
      setOperands();
      result[0] = run();
    };
  }

  private sweep(launch: SweepLaunch): () => void {
    const { array } = this.memory;
    const { A, W, adds, reverse } = launch;
    const x = array(launch.x);
    const run = this.sweeps[Number(reverse)](A);
    const setOperands = this.table.setter({
      x,
      out: x,
      b: array(launch.b),
      base: adds ? x : undefined,
      W: W && array(W.blocks),
      blockSize: W?.size,
      scale: this.memory.coefficient(launch.scale),
    });
    return () => {
      setOperands();
      run();
    };
  }

  private combine(launch: Pick<CombineLaunch, 'combinations' | 'dots'>): () => void {
    const { memory } = this;
    const { array, cell } = memory;
    const combinations = launch.combinations.map(({ out, terms }) => ({
      out: array(out),
      terms: [...terms]
        .sort((p, q) => Number(q.vector === out) - Number(p.vector === out))
        .map((term) => ({ coefficient: memory.coefficient(term.coefficient), vector: array(term.vector) })),
    }));
    const dots = launch.dots.map((dot) => ({ ...dot, a: array(dot.a), b: array(dot.b), result: cell(dot) }));
    const combiner = this.combiner(vectorsOf(launch)[0].length);
    return () => combiner.run(combinations, dots);
  }

  private basisWork({ action, basis, count, v: vector, weights, factor }: BasisLaunch): () => void {
    const { array, cell } = this.memory;
    const [V, used, v, w] = [this.basis(basis), cell(count), array(vector), cell(weights ?? count)];
    const combiner = this.combiner(v.length);
    const itself = { coefficient: () => 1, vector: v };
    if (action === 'store') {
      return () => {
        V[used[0]] ??= within(this.holding, () => reserve(Float64Array, v.length));
        combiner.run([{ out: V[used[0]], terms: [itself] }]);
      };
    }
    return () => {
      for (let first = 0; first < used[0]; first += MOST_AT_ONCE) {
        const vectors = V.slice(first, Math.min(first + MOST_AT_ONCE, used[0]));
        this.machine.meter.bytesMoved += vectors.length * v.byteLength;
        if (action === 'project') {
          const dots = vectors.map((a, k) => ({ a, b: v, result: w.subarray(first + k) }));
          combiner.run([], dots);
        } else {
          const terms = vectors.map((vector, k) => ({ coefficient: () => factor * w[first + k], vector }));
          combiner.run([{ out: v, terms: [itself, ...terms] }]);
        }
      }
    };
  }
}
