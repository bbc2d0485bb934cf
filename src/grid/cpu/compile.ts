// The grid's launches on the CPU, all in f64. Each level keeps its b and x in its own layout, so only the finest level's
// vectors are ever allocated. An odd ring is swept in phases (kernels/grid/cycle.ts), and needs no cell of its own.
import type { Memory } from '../../backend/cpu/memory.js';
import type { CompiledStencil, StencilLaunch } from '../../backend/launch.js';
import { memo } from '../../backend/memo.js';
import type { Vector } from '../../backend/operands.js';
import { bind, chunksIn } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';
import type { Grid, GridWork } from '../work.js';
import { bindForming } from './form.js';
import { type StoredGrid, type StoredLevel, storeGrid } from './layout.js';

const [RED, BLACK] = [0, 1];

const storedIn = new WeakMap<Memory, (grid: Grid) => StoredGrid>();

export function compileForCpu(grid: Grid, work: GridWork, launch: StencilLaunch, memory: Memory): CompiledStencil {
  const stored = storedIn.get(memory) ?? memo(storeGrid);
  storedIn.set(memory, stored);
  const passes = new Passes(grid, stored(grid), launch, memory).of(work);
  return {
    bytes: passes.reduce((sum, { bytes }) => sum + bytes, 0),
    run() {
      for (const { run } of passes) run();
    },
  };
}

/** A kernel's call, which moves this many of a level's vectors and this share of its coefficients. */
const pass = (level: StoredLevel, vectors: number, share: number, run: () => void): CompiledStencil => ({
  bytes: vectors * level.vectorBytes + share * level.coefficientBytes,
  run,
});

/** The half sweeps on the way down, in order. */
function scheduleOf({ size, wraps, sweeps }: StoredLevel): { colour: number; phase: number }[] {
  const phases = [1, 2].some((axis) => wraps[axis] && size[axis] % 2 === 1) ? [0, 1] : [0];
  const sweep = [RED, BLACK].flatMap((colour) => phases.map((phase) => ({ colour, phase })));
  return Array.from({ length: sweeps }, () => sweep).flat();
}

/** The last arguments of a kernel that writes a launch's result. */
type Result = [out: Float64Array, partner: Float64Array | undefined, chunk: number, partials: Float64Array];

/** The calls of kernels that make up one launch. */
class Passes {
  constructor(
    private readonly grid: Grid,
    private readonly stored: StoredGrid,
    private readonly launch: StencilLaunch,
    private readonly memory: Memory,
  ) {}

  of(work: GridWork): CompiledStencil[] {
    const { levels } = this.stored;
    switch (work.action) {
      case 'form':
        return [this.form()];
      case 'product':
        return this.product(work.x, work.out);
      case 'extended-residual':
        return this.product(work.x, work.out, work.b);
      case 'descend':
        return this.descend(work.depth, work.b);
      case 'ascend':
        return [...this.ascend(work.depth), ...this.store(work.depth, work.x)];
      case 'coarsest':
        return [this.start(levels.length - 1, work.b), ...this.store(levels.length - 1, work.x)];
    }
  }

  private form(): CompiledStencil {
    const { levels } = this.stored;
    const calls = bindForming(this.grid.stencil, levels, this.memory);
    return {
      bytes: levels.reduce((sum, level) => sum + 3 * level.coefficientBytes, 0),
      run() {
        for (const call of calls) call();
      },
    };
  }

  private product(x: Vector, out: Vector, b?: Vector): CompiledStencil[] {
    const { array } = this.memory;
    const { cells } = this.grid.stencil;
    const [level] = this.stored.levels;
    const { rows, words } = level;
    const operands = [words, cells && array(cells), b && array(b), this.stored.scratch] as const;
    const multiply = this.writing(out, (...result) =>
      bind('multiplyGrid', rows, 'in parallel', ...operands, ...result),
    );
    return [
      pass(level, 2, 0, bind('loadGrid', rows, 'in parallel', words, array(x))),
      pass(level, [x, out, b, cells].filter(Boolean).length, 1, multiply),
    ];
  }

  private descend(depth: number, b: Vector): CompiledStencil[] {
    const { levels, scratch } = this.stored;
    const [fine, coarse] = levels.slice(depth);
    const restrict = bind('restrictGrid', coarse.rows, 'in parallel', fine.words, coarse.words, scratch);
    return [this.start(depth, b), ...this.halfSweeps(fine).slice(1), pass(fine, 1.5, 1, restrict)];
  }

  private ascend(depth: number): CompiledStencil[] {
    const { levels, scratch } = this.stored;
    const [fine, coarse] = levels.slice(depth);
    const prolong = bind('prolongGrid', fine.rows, 'in parallel', fine.words, coarse.words, scratch);
    return [pass(fine, 1, 0, prolong), ...this.halfSweeps(fine).reverse()];
  }

  /** The first half sweep, from zero. */
  private start(depth: number, b: Vector): CompiledStencil {
    const { levels, scratch } = this.stored;
    const { rows, words } = levels[depth];
    const given = depth === 0 ? this.memory.array(b) : undefined;
    return pass(levels[depth], given ? 3 : 1.5, 0, bind('startGridSweeps', rows, 'in parallel', words, given, scratch));
  }

  private halfSweeps(level: StoredLevel): CompiledStencil[] {
    return scheduleOf(level).map(({ colour, phase }) => {
      const run = bind('sweepGrid', level.rows, 'in parallel', level.words, colour, phase);
      return phase === 0 ? pass(level, 1.5, 1, run) : { bytes: 0, run };
    });
  }

  private store(depth: number, x: Vector): CompiledStencil[] {
    if (depth > 0) return [];
    const [level] = this.stored.levels;
    const run = this.writing(x, (...result) => bind('storeGrid', level.rows, 'in parallel', level.words, ...result));
    return [pass(level, 2 + this.launch.dots.length, 0, run)];
  }

  /** Binds the kernel that writes `out`, and adds up the launch's dot product after it. */
  private writing(out: Vector, bindKernel: (...result: Result) => () => void): () => void {
    const { array, cell } = this.memory;
    const [{ rows }] = this.stored.levels;
    const dot = this.launch.dots.at(0);
    const partials = reserve(Float64Array, chunksIn(rows));
    const kernel = bindKernel(array(out), dot && array(dot.a === out ? dot.b : dot.a), rows.chunk, partials);
    if (!dot) return kernel;
    const result = cell(dot);
    return () => {
      kernel();
      result[0] = partials.reduce((sum, partial) => sum + partial);
    };
  }
}
