import type { Inverse } from '../backend/inverse.js';
import type { StencilLaunch } from '../backend/launch.js';
import { type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { RowSource } from '../frame/parts.js';
import type { LinearMap } from '../krylov/linear-map.js';
import { cycle, type Level } from '../preconditioners/amg/cycle.js';
import type { compileForCpu } from './cpu/compile.js';
import { type GridLevel, levelsOf } from './levels.js';
import { type Stencil, volumeOf } from './stencil.js';
import { lowerForGpu, residualFormsDot, rowsOf } from './webgpu/lower.js';
import type { Grid, GridWork } from './work.js';

/** A stencil and its multigrid, as launches for either back end. */
export class GridOperator implements Grid, LinearMap {
  readonly length: number;
  readonly levels: readonly GridLevel[];
  /** One V-cycle. It is symmetric, ignores b outside the free cells, and leaves x zero there. */
  readonly multigrid: Inverse;

  /** Only those who run it on the CPU pass `compile`, so that a page's frames load none of that code. */
  constructor(
    readonly stencil: Stencil,
    private readonly compile?: typeof compileForCpu,
  ) {
    this.length = volumeOf(stencil.size);
    this.levels = levelsOf(stencil);
    const finest = this.levelAt(0);
    this.multigrid = { apply: (ops, b, x) => cycle(ops, finest, { type: 'V' }, b, x) };
  }

  /** Must run before anything else, and again whenever the stencil's vectors have changed. */
  form(ops: Recorder): void {
    this.launch(ops, { action: 'form' });
  }

  apply(ops: Recorder, x: Vector, out: Vector): void {
    this.launch(ops, { action: 'product', x, out }, { out, partner: x });
  }

  residual(ops: Recorder, x: Vector, b: Vector, out: Vector): void {
    this.launch(ops, { action: 'extended-residual', x, b, out }, residualFormsDot(this) ? { out, partner: out } : {});
  }

  /** For `Parts.label`, after `form`. Fixed and solid cells are Dirichlet rows. */
  get rows(): RowSource {
    return rowsOf(this);
  }

  private levelAt(depth: number): Level {
    const [b, x] = ['coarse b', 'coarse x'].map((label) => vector(label, volumeOf(this.levels[depth].size)));
    if (depth === this.levels.length - 1)
      return { b, x, solver: { apply: (ops, b, x) => this.launch(ops, { action: 'coarsest', b, x }) } };
    const coarser = this.levelAt(depth + 1);
    const descend = (ops: Recorder, b: Vector, x: Vector) => {
      this.launch(ops, { action: 'descend', depth, b, x, coarse: coarser.b });
      return () => this.launch(ops, { action: 'ascend', depth, b, x, coarse: coarser.x }, { out: x });
    };
    return { b, x, coarser, descend };
  }

  private launch(ops: Recorder, work: GridWork, dot: Pick<StencilLaunch, 'out' | 'partner'> = {}): void {
    ops.push({
      kind: 'stencil',
      ...dot,
      dots: [],
      lower: (launch, resources) => lowerForGpu(this, work, launch, resources),
      compile: (launch, memory) => {
        if (!this.compile) throw new Error('A grid came to the CPU without its kernels.');
        return this.compile(this, work, launch, memory);
      },
    });
  }
}
