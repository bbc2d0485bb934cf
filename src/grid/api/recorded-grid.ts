import { add, at, type Expression, mul, sqrt } from '../../backend/expression.js';
import type { Recording } from '../../backend/launch.js';
import { scalar, type Vector, vector } from '../../backend/operands.js';
import { type Recorder, record } from '../../backend/recorder.js';
import { addShaders } from '../../backend/webgpu/pipelines.js';
import type { Gauges } from '../../frame/ending.js';
import { Frame, PRECISION } from '../../frame/frame.js';
import { runSummingKernel } from '../../frame/kernels.js';
import { Parts } from '../../frame/parts.js';
import { Iteration } from '../../krylov/iteration.js';
import { GridOperator } from '../operator.js';
import type { Field, Shape } from '../stencil.js';
import { METHOD } from './method.js';
import { operandsFor } from './operands.js';
import { NAMES, type Name, type Named, type Source } from './sources.js';

/** A weight takes a few roundings to f32, most of them in the harmonic mean. b takes one as fixed cells are eliminated. */
const [WEIGHT_ERROR, B_ERROR] = [2 ** -22, 2 ** -24];

/** The stages of shaders/grid/ports/eliminate.wgsl. */
const [BEFORE, AFTER] = [0, 1];

/**
 * The launches of `encode` and `encodeUpdate`, for sources of one form. The frame sees zero in every cell that is not
 * free, so a prescribed value, however large, sets neither its scale nor its tolerance but through the free cells' rows.
 */
export class RecordedGrid {
  readonly fields: Named<Field>;
  readonly frame: Frame;
  /** As the caller has it. */
  readonly b: Vector;
  readonly gauges: Gauges;
  /** For each of `NAMES`, 1 if it holds a value that is not allowed: now, and as of the last frame. */
  readonly flaws = scalar('flaws', NAMES.length);
  readonly flawsOfFrame = scalar('flaws of the frame', NAMES.length);
  readonly recordings: Record<'update' | 'open' | 'step' | 'close', Recording>;
  private readonly A: GridOperator;
  private readonly doubt = scalar('doubt from rounded weights');
  /** Whether a coefficient but the cells is an array. Constants are kept in double-single. */
  private readonly rounds: boolean;

  constructor(shape: Shape, sources: Named<Source>, varies?: (name: Name) => boolean) {
    addShaders(
      import.meta.glob<string>('../../../shaders/grid/ports/*.wgsl', { query: '?raw', import: 'default', eager: true }),
    );
    const { stencil, fields } = operandsFor(shape, sources, varies);
    const A = new GridOperator(stencil);
    const parts = new Parts(A.length);
    const { dirichlet, projection } = parts;
    const isFlawed = NAMES.map<Expression>((_, n) => at(this.flaws, n)).reduce((a, b) => add(a, b));
    const constraints = { dirichlet, outsideRange: projection, inNullspace: projection, isFlawed };
    const iteration = new Iteration(A, A.multigrid, METHOD, PRECISION);
    this.A = A;
    this.fields = fields;
    this.rounds = [...fields].some(([name, field]) => name !== 'cells' && typeof field !== 'number');
    this.frame = new Frame(iteration, undefined, constraints);
    this.b = stencil.cells ? vector('given b', A.length) : this.frame.b;
    this.gauges = { ...this.frame.gauges, doubt: this.doubt };
    this.recordings = {
      update: record((ops) => {
        A.form(ops);
        parts.label(ops, A.rows);
      }),
      open: record((ops) => this.open(ops)),
      step: record((ops) => iteration.step(ops)),
      close: record((ops) => this.close(ops)),
    };
  }

  private open(ops: Recorder): void {
    const { frame } = this;
    frame.open(ops, this.A.stencil.cells && this.eliminate(ops, BEFORE, frame.b));
  }

  private close(ops: Recorder): void {
    const { frame, gauges } = this;
    let doubt: Expression = 0;
    frame.close(ops, () => {
      if (!this.A.stencil.cells && !this.rounds) return;
      doubt = add(mul(WEIGHT_ERROR, sqrt(this.eliminate(ops, AFTER, frame.x))), mul(B_ERROR, gauges.reference));
    });
    ops.assign(this.doubt, doubt);
    for (const n of NAMES.keys()) ops.assign(at(this.flawsOfFrame, n), at(this.flaws, n));
  }

  private eliminate(ops: Recorder, stage: number, out: Vector): Expression {
    const { A, rounds } = this;
    const { shape, shifts: _, ...arrays } = A.rows.buffers;
    const job = {
      shader: 'grid/ports/eliminate',
      settings: { ...A.rows.settings, labels: false, flagAlone: false, shifts: false, rounds },
      buffers: { ...arrays, ...(A.stencil.cells && { given: this.b }), out },
      uniforms: { shape: shape as Int32Array },
      fields: { first: stage },
    };
    return runSummingKernel(ops, out, job, this.frame.unit);
  }
}
