// Between the caller's f32 vectors and the working system, whose rows are scaled and may be renumbered.
import { operator, type Vector } from '../backend/operands.js';
import { coefficient, type Factor, type Recorder } from '../backend/recorder.js';
import type { Shape } from '../backend/webgpu/bindings.js';
import { csr, range } from '../matrix/csr.js';
import { gather, placesIn } from '../matrix/permute.js';
import type { Setup } from '../setup/setup.js';
import { rowScales } from '../system/scaling.js';

export type Move = (ops: Recorder, from: Vector, to: Vector, factor?: Factor) => void;

export interface Boundary {
  /** Renumber an x, one way and the other. */
  readonly into: Move;
  readonly outOf: Move;
  /** Renumbers a b, and scales it as the rows are. */
  readonly intoRows: Move;
  /** The same, but with no row scaled up beside the others. Absent where none is. */
  readonly intoNorm?: Move;
}

/** The caller's number of each working unknown. */
export const unknownsOf = ({ system, order }: Setup): Int32Array | undefined =>
  order && gather(range(system.entries.rows), order, system.entries.rows / order.length);

/** Of the caller's vectors. */
export const shapeOf = ({ system }: Setup): Shape => ({
  length: system.entries.rows,
  blockSize: system.blockSize,
});

export function boundaryOf(setup: Setup): Boundary {
  const { scaling, entries } = setup.system;
  const sources = unknownsOf(setup);
  const scales = rowScales(scaling, entries.rows);
  const ones = scales.map(() => 1);
  const raised = scales.some((scale) => scale > scaling.uniform);
  return {
    into: move(ones, sources),
    outOf: move(ones, sources && placesIn(sources)),
    intoRows: move(scales, sources),
    intoNorm: raised
      ? move(
          scales.map((scale) => Math.min(scale, scaling.uniform)),
          sources,
        )
      : undefined,
  };
}

/** to_k = scales_j from_j, where j is the k-th source. */
function move(scales: Float64Array, sources?: Int32Array): Move {
  const [n, uniform = 1] = [scales.length, scales[0]];
  if (!sources && scales.every((scale) => scale === uniform)) {
    return (ops, from, to, factor = 1) => {
      const { factor: constant, scalar } = coefficient(factor);
      ops.combine(to, [{ factor: uniform * constant, scalar }, from]);
    };
  }
  const colIdx = sources ?? range(n);
  const matrix = operator(csr({ rows: n, cols: n, rowPtr: range(n + 1), colIdx }, gather(scales, colIdx)));
  return (ops, from, to, factor = 1) => ops.multiply(matrix, from, to, factor);
}
