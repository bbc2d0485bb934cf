import { type BlockDiagonal, blockDiagonal, type Vector, vector } from '../backend/operands.js';
import type { Recorder } from '../backend/recorder.js';
import type { LinearMap } from '../krylov/linear-map.js';
import type { Setup } from '../setup/setup.js';
import { toWorking } from '../system/renumbering.js';
import { rowScales } from '../system/scaling.js';

/** The option `fixed`, in a frame. The working matrix has a scaled identity row for each of its unknowns. */
export class FixedRows {
  /** 1 on the other rows. */
  private readonly free: BlockDiagonal;
  /** The diagonal of the fixed rows, and its inverse. */
  private readonly diagonal: BlockDiagonal;
  private readonly inverse: BlockDiagonal;
  private readonly kept: Vector;
  private readonly prescribed: Vector;

  /** Absent where no unknown is fixed. */
  static of(setup: Setup): FixedRows | undefined {
    const { isFixed } = setup.system;
    return isFixed && new FixedRows(setup, isFixed);
  }

  private constructor({ system, order }: Setup, isFixed: Uint8Array) {
    const scales = rowScales(system.scaling, isFixed.length);
    const byRow = (label: string, entry: (scale: number, fixed: number) => number): BlockDiagonal =>
      blockDiagonal(label, {
        values: toWorking(
          scales.map((scale, i) => entry(scale, isFixed[i])),
          order,
        ),
        size: 1,
      });
    this.free = byRow('free rows', (_scale, fixed) => 1 - fixed);
    this.diagonal = byRow('fixed rows', (scale, fixed) => fixed * scale);
    this.inverse = byRow('inverse of fixed rows', (scale, fixed) => fixed / scale);
    [this.kept, this.prescribed] = ['kept', 'prescribed'].map((name) => vector(name, isFixed.length));
  }

  /** Gives the fixed unknowns of x their values. */
  prescribe(ops: Recorder, b: Vector, x: Vector): void {
    this.replace(ops, this.inverse, b, x);
  }

  /** out = the right-hand side that the other unknowns are left with. */
  reduce(ops: Recorder, A: LinearMap, b: Vector, out: Vector): void {
    ops.zero(out);
    this.prescribe(ops, b, out);
    const image = vector('image of the prescribed values', b.length);
    A.apply(ops, out, image);
    ops.combine(out, [1, b], [-1, image]);
  }

  /** Makes the fixed rows of a product by the caller's own operator those of the working matrix. */
  overrule(ops: Recorder, x: Vector, product: Vector): void {
    this.replace(ops, this.diagonal, x, product);
  }

  private replace(ops: Recorder, factors: BlockDiagonal, source: Vector, v: Vector): void {
    ops.scale(this.free, 1, v, this.kept);
    ops.scale(factors, 1, source, this.prescribed);
    ops.combine(v, [1, this.kept], [1, this.prescribed]);
  }
}
