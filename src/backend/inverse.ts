import type { Vector } from './operands.js';
import type { Recorder } from './recorder.js';

/** An approximate inverse M^-1 of a matrix, as launches. */
export interface Inverse {
  /** x = M^-1 b. It leaves b alone, and x is another vector. */
  apply(ops: Recorder, b: Vector, x: Vector): void;
  /** The same for several at once. Present where that costs less than one after another. */
  readonly applyMany?: (ops: Recorder, b: readonly Vector[], x: readonly Vector[]) => void;
}
