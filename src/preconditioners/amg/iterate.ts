import type { Operator, Vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import type { Side, Smoother } from '../definition.js';

/** An approximation to A^-1 b that starts at zero. Each sweep after the first moves it to the other of two vectors. */
export class Iterate {
  private x: Vector;
  private free: Vector;
  private isZero = true;

  /** After `moves` such sweeps it is in `result`. */
  constructor(
    private readonly ops: Recorder,
    private readonly b: Vector,
    result: Vector,
    spare: Vector,
    moves: number,
  ) {
    [this.x, this.free] = moves % 2 === 0 ? [result, spare] : [spare, result];
  }

  smooth(smoother: Smoother, sweeps: number, side: Side): void {
    for (let k = 0; k < sweeps; k++) {
      if (this.isZero) smoother.apply(this.ops, this.b, this.x);
      else {
        smoother.improve(this.ops, this.b, this.x, this.free, side);
        [this.x, this.free] = [this.free, this.x];
      }
      this.isZero = false;
    }
  }

  /** b - A x, which lasts until the next sweep. */
  defect(A: Operator): Vector {
    if (this.isZero) return this.b;
    this.ops.residual(A, this.x, this.b, this.free);
    return this.free;
  }

  /** x += factor P v */
  add(P: Operator, v: Vector, factor: number): void {
    if (this.isZero) this.ops.multiply(P, v, this.x, factor);
    else this.ops.multiplyAdd(P, v, this.x, factor);
    this.isZero = false;
  }
}
