// The Dirichlet rows and the floating parts of a matrix that changes on the device.
import { type Expression, less, sqrt } from '../backend/expression.js';
import { type Vector, vector } from '../backend/operands.js';
import type { Factor, Recorder } from '../backend/recorder.js';
import type { RefreshJob } from '../backend/webgpu/lower-refresh.js';
import type { Projecting, Projection } from './frame.js';
import { runKernel, runSummingKernel } from './kernels.js';

/** A shader that includes shaders/frame/label.wgsl and tells it the entries of each row, with what it reads. */
export type RowSource = Pick<RefreshJob, 'shader' | 'settings' | 'buffers'>;

/** The stages of that shader, each with about the share of its buffers that it touches. */
const STAGES = [{ share: 1 }, { share: 1 }, { share: 1 / 6 }];
/** A thread adds up one cache line of rows. */
const ROWS_A_THREAD = 16;
/** Sums are scaled to less than twice this, which fits an i32. */
const FIXED_POINT = 2 ** 29;
/** The stages of shaders/frame/means.wgsl. Each touches one or two of its six buffers in full. */
const CLEAR = { first: 0, share: 1 / 6, rowsAnItem: 1 };
const ADD_UP = { first: 1, share: 2 / 6, rowsAnItem: ROWS_A_THREAD };
const SPREAD = { first: 2, share: 2 / 6, rowsAnItem: 1 };

export class Parts {
  /** The inverse of the diagonal in a Dirichlet row, else 0. */
  readonly dirichlet: Vector;
  /** At i + 1, one more than the first row of row i's part if that floats, else 0. */
  private readonly labels: Int32Array;
  private readonly counts: Vector;

  /** `known` holds until the first labelling. Its parts are numbered from 0, with -1 for a row that does not float. */
  constructor(
    private readonly rows: number,
    known: { readonly dirichlet?: Float64Array; readonly floating?: Int32Array } = {},
  ) {
    this.dirichlet = { ...vector('Dirichlet rows', rows), contents: known.dirichlet };
    this.labels = new Int32Array(rows + 1);
    this.counts = vector('sizes of parts', rows);
    const labelOf: number[] = [];
    known.floating?.forEach((part, i) => {
      if (part < 0) return;
      labelOf[part] ??= i + 1;
      this.labels[i + 1] = labelOf[part];
    });
  }

  /** Looks at the matrix as it now stands. */
  label(ops: Recorder, source: RowSource): void {
    const buffers = { ...source.buffers, parents: this.labels, dirichlet: this.dirichlet };
    for (const [first, { share }] of STAGES.entries())
      runKernel(ops, { ...source, buffers, count: this.rows, fields: { first }, share });
  }

  /** Onto the constants of the floating parts. */
  readonly projection: Projection = {
    prepare: (ops, job) => less(0, this.runStage(ops, CLEAR, job, 1)),
    apply: (ops, job, unit) => {
      const scale = { factor: FIXED_POINT, scalar: unit };
      const normOnRows = sqrt(this.runStage(ops, ADD_UP, job, scale));
      return { normOnRows, norm: sqrt(this.runStage(ops, SPREAD, job, scale)) };
    },
  };

  private runStage(ops: Recorder, stage: typeof CLEAR, { v, out, scratch }: Projecting, scale: Factor): Expression {
    const { rows, labels, counts } = this;
    const [wholes, fractions] = scratch;
    const job = {
      shader: 'frame/means',
      settings: { rows: ROWS_A_THREAD },
      buffers: { parts: labels, v, wholes, fractions, counts, means: out },
      count: Math.ceil(rows / stage.rowsAnItem),
      fields: { first: stage.first, length: rows },
      share: stage.share,
    };
    return runSummingKernel(ops, v, job, scale);
  }
}
