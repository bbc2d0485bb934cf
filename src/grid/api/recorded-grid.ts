import { add, at, type Expression } from '../../backend/expression.js';
import type { Recording } from '../../backend/launch.js';
import { scalar, type Vector, vector } from '../../backend/operands.js';
import { coefficient, type Recorder, record } from '../../backend/recorder.js';
import type { Move } from '../../frame/boundary.js';
import { Frame, PRECISION } from '../../frame/frame.js';
import { runKernel } from '../../frame/kernels.js';
import { Parts } from '../../frame/parts.js';
import { Iteration } from '../../krylov/iteration.js';
import { GridOperator } from '../operator.js';
import type { Field, Shape } from '../stencil.js';
import { METHOD } from './method.js';
import { operandsFor } from './operands.js';
import { NAMES, type Name, type Named, type Source } from './sources.js';

const copy: Move = (ops, from, to, factor = 1) => ops.combine(to, [coefficient(factor), from]);

/** The launches of `encode` and `encodeUpdate`, for sources of one form. */
export class RecordedGrid {
  readonly fields: Named<Field>;
  readonly frame: Frame;
  /** For each of `NAMES`, 1 if it holds a value that is not allowed: now, and as of the last frame. */
  readonly flaws = scalar('flaws', NAMES.length);
  readonly flawsOfFrame = scalar('flaws of the frame', NAMES.length);
  readonly recordings: Record<'update' | 'open' | 'step' | 'close', Recording>;

  constructor(shape: Shape, sources: Named<Source>, varies?: (name: Name) => boolean) {
    const { stencil, fields } = operandsFor(shape, sources, varies);
    const A = new GridOperator(stencil);
    const parts = new Parts(A.length);
    const iteration = new Iteration(A, A.multigrid, METHOD, PRECISION);
    const isFlawed = NAMES.map<Expression>((_, n) => at(this.flaws, n)).reduce((a, b) => add(a, b));
    const { dirichlet, projection } = parts;
    const constraints = { dirichlet, outsideRange: projection, inNullspace: projection, isFlawed };
    const { cells } = stencil;
    const pick = (kind: 'solid' | 'fixed') => (ops: Recorder, b: Vector, out: Vector) =>
      runKernel(ops, {
        shader: 'grid/ports/pick',
        settings: { solid: kind === 'solid' },
        count: A.length,
        buffers: { cells: cells as Vector, b, out },
      });
    const fixed = cells && {
      prescribe: pick('fixed'),
      reduce(ops: Recorder, _A: unknown, b: Vector, out: Vector) {
        const image = vector('image', A.length);
        ops.zero(out);
        pick('fixed')(ops, b, out);
        A.apply(ops, out, image);
        ops.combine(out, [1, b], [-1, image]);
      },
    };
    const frame = new Frame(
      iteration,
      { into: copy, outOf: copy, intoRows: cells ? pick('solid') : copy },
      constraints,
      fixed,
    );
    this.fields = fields;
    this.frame = frame;
    this.recordings = {
      update: record((ops) => {
        A.form(ops);
        parts.label(ops, A.rows);
      }),
      open: record((ops) => frame.open(ops)),
      step: record((ops) => iteration.step(ops)),
      close: record((ops) => {
        frame.close(ops);
        for (const n of NAMES.keys()) ops.assign(at(this.flawsOfFrame, n), at(this.flaws, n));
      }),
    };
  }
}
