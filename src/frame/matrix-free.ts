import { external } from '../backend/external.js';
import type { Launch, Recording } from '../backend/launch.js';
import { vector } from '../backend/operands.js';
import type { LinearMap } from '../krylov/linear-map.js';
import type { Boundary } from './boundary.js';
import type { FixedRows } from './fixed-rows.js';

/** The caller's own A, such as a stencil. The assembled matrix then serves only to precondition it. */
export interface GpuOperator {
  /** Encodes y = A x. Both are f32 storage buffers, and the same two at every call of one solver. */
  encode(encoder: GPUCommandEncoder, buffers: { x: GPUBuffer; y: GPUBuffer }): void;
}

/**
 * The caller's operator, as the working system sees it. Residuals are f32. Its launches have no code, so that a worker
 * can record them, until `withOperator` gives them some.
 */
export function matrixFree(length: number, { outOf, intoRows }: Boundary, fixed?: FixedRows): LinearMap {
  const call = external(length, {});
  const [theirs, rounded] = [vector('operand', length), vector('rounded', length)];
  const apply: LinearMap['apply'] = (ops, x, out) => {
    outOf(ops, x, theirs);
    call(ops, theirs, theirs);
    intoRows(ops, theirs, out);
    fixed?.overrule(ops, x, out);
  };
  return {
    length,
    apply,
    residual(ops, x, b, out) {
      ops.round(x, rounded);
      apply(ops, rounded, out);
      ops.round(b, rounded);
      ops.combine(out, [1, rounded], [-1, out]);
    },
  };
}

/** The recording with calls of the operator that `current` gives at the time of each encode. */
export function withOperator(recording: Recording, current: () => GpuOperator): Recording {
  return recording.map((launch): Launch => {
    if (launch.kind !== 'external' || launch.apply || launch.encode) return launch;
    return { ...launch, encode: (encoder, x, y) => current().encode(encoder, { x, y }) };
  });
}
