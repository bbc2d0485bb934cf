// The Dirichlet rows and the null space of an assembled matrix, as a frame sees them.
import { operator, type Vector, vector } from '../backend/operands.js';
import type { Refresher } from '../backend/webgpu/refresher.js';
import { type Csr, csr, find, range, transpose } from '../matrix/csr.js';
import { gather, placesIn } from '../matrix/permute.js';
import type { Setup } from '../setup/setup.js';
import { toWorking } from '../system/renumbering.js';
import { unknownsOf } from './boundary.js';
import type { FrameConstraints, Projection } from './frame.js';
import { Parts } from './parts.js';

/** A long sum is cut into pieces of this many terms, so that many workgroups share it. */
const PIECE = 1024;

/** They are the host's until `classify` finds them afresh. Null vectors that the caller gave stay as they are. */
export class Constraints implements FrameConstraints {
  readonly dirichlet: Vector;
  readonly outsideRange?: Projection;
  readonly inNullspace?: Projection;
  private readonly parts: Parts;

  constructor(private readonly setup: Setup) {
    const { entries, nullspace, floating, properties, seeksNullVectors } = setup.system;
    const unknowns = unknownsOf(setup);
    this.parts = new Parts(entries.rows, {
      dirichlet: dirichletInverses(setup),
      floating: floating && unknowns ? gather(floating, unknowns) : floating,
    });
    this.dirichlet = this.parts.dirichlet;
    if (nullspace?.right.rows && !floating) {
      const places = unknowns && placesIn(unknowns);
      const renumbered = (basis: Csr): Csr =>
        places ? csr({ ...basis, colIdx: gather(places, basis.colIdx) }, basis.values) : basis;
      this.inNullspace = projectionOnto(renumbered(nullspace.right));
      if (nullspace.left.rows > 0) this.outsideRange = projectionOnto(renumbered(nullspace.left));
    } else if (seeksNullVectors) {
      this.inNullspace = this.parts.projection;
      if (!properties.asymmetry || (floating && nullspace?.isTwoSided)) this.outsideRange = this.inNullspace;
    }
  }

  /** Looks at the rows of the matrix as it now stands. */
  classify(refresher: Refresher): void {
    const { plan, system } = this.setup;
    const { matrix } = plan.A;
    this.parts.label(refresher.ops, {
      shader: 'frame/label-matrix',
      settings: { B: matrix.blockRows, symmetric: !system.properties.asymmetry },
      buffers: { pattern: refresher.pattern(matrix), values: refresher.vector(matrix.values) },
    });
  }
}

function dirichletInverses({ system, order }: Setup): Float64Array | undefined {
  const { entries, properties, scaling } = system;
  if (properties.dirichlet.length === 0) return undefined;
  const inverses = new Float64Array(entries.rows);
  for (const i of properties.dirichlet)
    inverses[i] = 1 / ((scaling.rows?.[i] ?? scaling.uniform) * entries.values[find(entries, i, i)]);
  return toWorking(inverses, order);
}

/** Onto a few long orthonormal vectors, which are the rows of `basis`. */
function projectionOnto(basis: Csr): Projection {
  const starts: number[] = [];
  const rowPtr = new Int32Array(basis.rows + 1);
  for (let i = 0; i < basis.rows; i++) {
    for (let k = basis.rowPtr[i]; k < basis.rowPtr[i + 1]; k += PIECE) starts.push(k);
    rowPtr[i + 1] = starts.length;
  }
  const count = starts.length;
  const [pieces, totals, spread] = [
    csr({ ...basis, rows: count, rowPtr: Int32Array.from([...starts, basis.colIdx.length]) }, basis.values),
    csr({ rows: basis.rows, cols: count, rowPtr, colIdx: range(count) }, new Float64Array(count).fill(1)),
    transpose(basis),
  ].map((matrix) => operator(matrix));
  const [partial, weights] = [vector('partial sums', count), vector('weights of null vectors', basis.rows)];
  return {
    prepare: () => 1,
    apply(ops, { v, out }) {
      ops.multiply(pieces, v, partial);
      ops.multiply(totals, partial, weights);
      ops.multiply(spread, weights, out);
      return { norm: ops.norm(out), normOnRows: ops.norm(v) };
    },
  };
}
