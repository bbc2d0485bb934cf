import { type Csr, height, isScalar, type Pattern } from '../../matrix/csr.js';
import { groupBy } from '../../matrix/groups.js';
import type { Blocks } from '../../matrix/multiply.js';
import { gather } from '../../matrix/permute.js';
import { memo } from '../memo.js';
import { type Operator, type Vector, vector } from '../operands.js';
import { coefficient, type Factor, type Recorder } from '../recorder.js';
import { type RefreshJob, refreshLaunch, repackLaunch } from './lower-refresh.js';
import { scheduleProduct } from './product-schedule.js';

export type DiagonalKind = 'plain' | 'l1' | 'spai0';

/** The vectors that hold a refresh's results: by the host's array, and the row sums of what was published. */
export interface Refreshed {
  readonly arrays: ReadonlyMap<Float64Array, Vector>;
  readonly rowSums: ReadonlyMap<Csr, Vector>;
}

/**
 * Records the value work of a set-up once more, for a GPU that has new values. Each array of the host's
 * set-up has a vector that stands for it, and kernels that were given that array see the new values.
 */
export class Refresher {
  /** The vector that stands for one of the host's arrays. */
  readonly vector = memo((contents: Float64Array): Vector => ({ ...vector('values', contents.length), contents }));
  /** Each row's start, then the columns, as the shaders take a pattern. */
  readonly pattern = memo(({ rows, rowPtr, colIdx }: Pattern): Int32Array => {
    const joined = new Int32Array(rows + 1 + colIdx.length);
    joined.set(rowPtr.map((start) => start + rows + 1));
    joined.set(colIdx, rows + 1);
    return joined;
  });
  private readonly written = new Set<Float64Array>();
  private readonly published = new Set<Operator>();
  private readonly rowSums = new Map<Csr, Vector>();
  private readonly rowSumsOf = memo((A: Csr): Vector => {
    const out = vector('row sums', height(A) * A.blockCols);
    const buffers = { pattern: this.pattern(A), values: this.vector(A.values), out };
    this.run('row-sums', out.length, buffers, { settings: { area: A.blockRows * A.blockCols } });
    return out;
  }, this.rowSums);

  constructor(readonly ops: Recorder) {}

  /** The same as `vector`, for an array that is about to be refreshed. */
  target(contents: Float64Array): Vector {
    this.written.add(contents);
    return this.vector(contents);
  }

  /** Runs shaders/refresh/`shader`.wgsl on `count` items. */
  run(
    shader: string,
    count: number,
    buffers: RefreshJob['buffers'],
    more: Partial<Pick<RefreshJob, 'settings' | 'fields' | 'share'>> = {},
    factor: Factor = 1,
  ): void {
    this.ops.push(
      refreshLaunch({ shader: `refresh/${shader}`, count, buffers, settings: {}, ...more }, coefficient(factor)),
    );
  }

  /** out_k = factor given[sources_k], or 0 where the source is negative. */
  gather(given: Vector, sources: Int32Array, out: Vector, factor = 1): void {
    this.run('gather', out.length, { sources, given, out }, {}, factor);
  }

  /** The other way round: out_k is factor times the sum of the given values whose target is k. */
  scatter(given: Vector, targets: Int32Array, out: Vector, factor = 1, from?: Int32Array): void {
    const { start, members } = groupBy(targets, out.length);
    const terms = from ? gather(from, members) : members;
    if (start.some((end, k) => k > 0 && end - start[k - 1] > 1)) {
      const sources = this.pattern({ rows: out.length, cols: given.length, rowPtr: start, colIdx: terms });
      this.run('gather', out.length, { sources, given, out }, { settings: { lists: true } }, factor);
    } else {
      const sources = start.subarray(0, out.length).map((first, k) => (first < start[k + 1] ? terms[first] : -1));
      this.gather(given, sources, out, factor);
    }
  }

  invertDiagonal(A: Csr, W: Blocks, kind: DiagonalKind = 'plain', factor = 1): void {
    const buffers = { pattern: this.pattern(A), values: this.vector(A.values), W: this.target(W.values) };
    this.run('diagonal', A.rows, buffers, { settings: { B: W.size, [kind]: true } }, factor);
  }

  /** The values of A B on the pattern of C, but for the rows that `stayZero`. */
  multiply(A: Csr, B: Csr, C: Csr, stayZero?: (row: number) => boolean): void {
    const { places, groups, runs } = scheduleProduct(A, B, C, stayZero);
    const [a, b, out] = [this.vector(A.values), this.vector(B.values), this.target(C.values)];
    const buffers = { places, groups, runs, a, b, out };
    this.run('product', C.colIdx.length, buffers, {
      settings: { M: A.blockRows, K: A.blockCols, N: B.blockCols, scalar: isScalar(A) && isScalar(B) },
    });
  }

  /** Carries the new values into the packed form of every operator that has some. */
  publish(operators: Iterable<Operator>): void {
    for (const A of operators) {
      if (!this.written.has(A.matrix.values) || this.published.has(A)) continue;
      this.published.add(A);
      const rowSums = A.differenceForm ? this.rowSumsOf(A.matrix) : undefined;
      this.ops.push(repackLaunch(A, this.vector(A.matrix.values), rowSums));
    }
  }

  get refreshed(): Refreshed {
    return { arrays: new Map([...this.written].map((array) => [array, this.vector(array)])), rowSums: this.rowSums };
  }
}
