// What the host's convergence test does around a solve, as launches: it solves Dirichlet rows and projects out the null space.
import { type BlockDiagonal, operator, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import { spreadLabels } from '../graph/locality.js';
import { toScalar } from '../matrix/blocks.js';
import { type Csr, csr, range, transpose } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { gather, placesIn, trace } from '../matrix/permute.js';
import { dirichletUnknowns } from '../preconditioners/amg/dirichlet.js';
import type { Setup } from '../setup/setup.js';
import { unknownsOf } from './boundary.js';

/** A long sum is cut into pieces of this many terms, so that many workgroups share it. */
const PIECE = 1024;

const diagonal = (label: string, length: number): BlockDiagonal => ({ blocks: vector(label, length), size: 1 });

/** Products with a few long vectors, which are the rows of `basis`. */
class Span {
  readonly spread;
  private readonly pieces;
  private readonly totals;
  private readonly partial: Vector;

  constructor(readonly basis: Csr) {
    const starts: number[] = [];
    const rowPtr = new Int32Array(basis.rows + 1);
    for (let i = 0; i < basis.rows; i++) {
      for (let k = basis.rowPtr[i]; k < basis.rowPtr[i + 1]; k += PIECE) starts.push(k);
      rowPtr[i + 1] = starts.length;
    }
    const count = starts.length;
    this.pieces = operator(
      csr({ ...basis, rows: count, rowPtr: Int32Array.from([...starts, basis.colIdx.length]) }, basis.values),
    );
    this.totals = operator(
      csr({ rows: basis.rows, cols: count, rowPtr, colIdx: range(count) }, new Float64Array(count).fill(1)),
    );
    this.spread = operator(transpose(basis));
    this.partial = vector('partial sums', count);
  }

  /** out = basis v */
  measure(ops: Recorder, v: Vector, out: Vector): void {
    ops.multiply(this.pieces, v, this.partial);
    ops.multiply(this.totals, this.partial, out);
  }
}

/** Which rows are Dirichlet rows and which parts are singular is worked out on the device, so it follows an obstacle that moves. */
export class Constraints {
  /** Takes from a right-hand side the part that no x can match, and from an x its part in the null space. */
  readonly makeConsistent?: (ops: Recorder, b: Vector) => void;
  readonly centre?: (ops: Recorder, x: Vector) => void;
  private readonly A: Csr;
  private readonly coupled: BlockDiagonal;
  private readonly pinned: BlockDiagonal;
  private readonly spare: Vector;
  private readonly parts?: Span;
  private readonly weights: BlockDiagonal;

  constructor(private readonly setup: Setup) {
    const { nullspace, floating, properties } = setup.system;
    const unknowns = unknownsOf(setup);
    this.A = toScalar(setup.plan.A.matrix);
    [this.coupled, this.pinned] = ['coupled rows', 'pinned rows'].map((name) => diagonal(name, this.A.rows));
    this.spare = vector('constrained', this.A.rows);
    const members = floating && membersOf(this.A, unknowns ? gather(floating, unknowns) : floating);
    this.weights = diagonal('weights of parts', members?.rows ?? 0);
    if (members?.rows) {
      const parts = new Span(members);
      this.parts = parts;
      this.centre = (ops, v) => this.removeMeans(ops, parts, v);
      if (!properties.asymmetry || nullspace?.isTwoSided) this.makeConsistent = this.centre;
    } else if (nullspace?.right.rows && !floating) {
      const places = unknowns && placesIn(unknowns);
      const renumbered = (basis: Csr): Csr =>
        places ? csr({ ...basis, colIdx: gather(places, basis.colIdx) }, basis.values) : basis;
      this.centre = projector(renumbered(nullspace.right));
      if (nullspace.left.rows > 0) this.makeConsistent = projector(renumbered(nullspace.left));
    }
  }

  private get hasDirichletRows(): boolean {
    return this.setup.system.properties.dirichlet.length > 0;
  }

  /** Looks at the rows of the matrix as it now stands. */
  classify(refresher: Refresher): void {
    const { A, parts, coupled, pinned, spare: grounded, weights } = this;
    if (!parts && !this.hasDirichletRows) return;
    const { matrix } = this.setup.plan.A;
    if (A !== matrix)
      refresher.gather(refresher.vector(matrix.values), trace(matrix, toScalar), refresher.target(A.values));
    const buffers = {
      pattern: refresher.pattern(A),
      values: refresher.vector(A.values),
      coupled: coupled.blocks,
      pinned: pinned.blocks,
      grounded,
    };
    refresher.run('rows', A.rows, buffers);
    if (!parts) return;
    refresher.run('rows', A.rows, buffers, { settings: { second: true } });
    const counts = { coupled: vector('counts', parts.basis.rows), grounded: vector('counts', parts.basis.rows) };
    parts.measure(refresher.ops, coupled.blocks, counts.coupled);
    parts.measure(refresher.ops, grounded, counts.grounded);
    refresher.run('parts', parts.basis.rows, { ...counts, weights: weights.blocks });
  }

  /** Sets the unknowns of x that their own rows fix. */
  solveDirichletRows(ops: Recorder, b: Vector, x: Vector): void {
    if (!this.hasDirichletRows) return;
    ops.scale(this.coupled, 1, x, this.spare);
    ops.scale(this.pinned, 1, b, x);
    ops.combine(x, [1, x], [1, this.spare]);
  }

  private removeMeans(ops: Recorder, parts: Span, v: Vector): void {
    const [sums, means] = ['sums', 'means'].map((name) => vector(name, parts.basis.rows));
    ops.scale(this.coupled, 1, v, this.spare);
    parts.measure(ops, this.spare, sums);
    ops.scale(this.weights, 1, sums, means);
    ops.weighProduct(parts.spread, this.coupled, means, this.spare, 1);
    ops.combine(v, [1, v], [-1, this.spare]);
  }
}

function projector(orthonormal: Csr): (ops: Recorder, v: Vector) => void {
  const [span, parts] = [new Span(orthonormal), vector('null parts', orthonormal.rows)];
  return (ops, v) => {
    span.measure(ops, v, parts);
    ops.multiplyAdd(span.spread, parts, v, -1);
  };
}

/** A row of ones for each floating part. A row that is cut off now may join later, so it goes with the nearest part. */
function membersOf(A: Csr, floating: Int32Array): Csr {
  const [alone, grounded] = [dirichletUnknowns(A), A.rows];
  const labels = spreadLabels(
    A,
    floating.map((part, i) => (alone[i] ? -1 : part < 0 ? grounded : part)),
  );
  const numbers = new Map(
    [...new Set(labels)].filter((label) => label >= 0 && label !== grounded).map((label, k) => [label, k]),
  );
  const { start, members } = groupBy(
    labels.map((label) => numbers.get(label) ?? -1),
    numbers.size,
  );
  return csr(
    { rows: numbers.size, cols: A.rows, rowPtr: start, colIdx: members },
    new Float64Array(members.length).fill(1),
  );
}
