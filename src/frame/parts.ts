// The Dirichlet rows and the floating parts of a matrix that changes on the device.
import { max, unit } from '../backend/expression.js';
import { type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { RefreshJob } from '../backend/webgpu/lower-refresh.js';
import type { Projection } from './frame.js';
import { runKernel } from './kernels.js';

/** A shader that includes shaders/frame/label.wgsl and tells it the entries of each row, with what it reads. */
export type RowSource = Pick<RefreshJob, 'shader' | 'settings' | 'buffers'>;

/** The stages of that shader, each with about the share of its buffers that it touches. */
const STAGES = [{ share: 1 }, { share: 1 }, { share: 1 / 6 }];
/** A thread adds up one cache line of rows. */
const ROWS_A_THREAD = 16;
/** Sums are scaled to less than twice this, which fits an i32. */
const FIXED_POINT = 2 ** 29;
/** That scale stays finite for a vector of this size. */
const LEAST_SIZE = 1e-25;

export class Parts {
  /** The inverse of the diagonal in a Dirichlet row, else 0. */
  readonly dirichlet: Vector;
  /** At i + 1, a number that row i shares with the rest of its part if that floats, else 0. */
  private readonly labels: Int32Array;
  private readonly sums: Record<'wholes' | 'fractions' | 'counts', Vector>;
  private readonly afloat: Vector;

  /** `known` holds until the first labelling. Its parts are numbered from 0, with -1 for a row that does not float. */
  constructor(
    private readonly rows: number,
    known: { readonly dirichlet?: Float64Array; readonly floating?: Int32Array } = {},
  ) {
    this.dirichlet = { ...vector('Dirichlet rows', rows), contents: known.dirichlet };
    this.labels = new Int32Array(rows + 1);
    if (known.floating) for (let i = 0; i < rows; i++) this.labels[i + 1] = known.floating[i] + 1;
    const [wholes, fractions, counts] = [0, 1, 2].map(() => vector('sums of parts', rows));
    this.sums = { wholes, fractions, counts };
    this.afloat = vector('floating rows', rows);
  }

  /** Looks at the matrix as it now stands. */
  label(ops: Recorder, source: RowSource): void {
    const buffers = { ...source.buffers, parents: this.labels, dirichlet: this.dirichlet };
    for (const [first, { share }] of STAGES.entries())
      runKernel(ops, { ...source, buffers, count: this.rows, fields: { first }, share });
  }

  /** Onto the constants of the floating parts. */
  readonly projection: Projection = (ops, v, means) => {
    const { rows, sums, afloat } = this;
    for (const sum of Object.values(sums)) ops.zero(sum);
    const scale = { factor: FIXED_POINT, scalar: ops.let('scale of sums', unit(max(ops.size(v), LEAST_SIZE))) };
    const buffers = { parts: this.labels, v, ...sums };
    // Of the sums, these touch one entry for each part.
    const adding = { count: Math.ceil(rows / ROWS_A_THREAD), fields: { length: rows }, share: 2 / 5 };
    runKernel(ops, { shader: 'frame/part-sums', settings: { rows: ROWS_A_THREAD }, buffers, ...adding }, scale);
    const spreading = { count: rows, share: 4 / 7 };
    runKernel(ops, { shader: 'frame/part-means', buffers: { ...buffers, means, afloat }, ...spreading }, scale);
    return afloat;
  };
}
