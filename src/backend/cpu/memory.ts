import type { NumberArray } from '../../wasm/argument.js';
import { copyOf, currentHolding, inArena, zeros } from '../../wasm/scope.js';
import type { Dot } from '../expression.js';
import { memo } from '../memo.js';
import type { Coefficient, Scalar, Vector } from '../operands.js';

/** A machine's operands. Vectors are in the arena, and must first be asked for within the machine's holding. */
export class Memory {
  private readonly copies = new Map<NumberArray, NumberArray>();
  private readonly vectors = new Map<Vector, Float64Array>();

  readonly array = memo(
    ({ contents, length }: Vector) => (contents ? this.resident(contents) : zeros(Float64Array, length)),
    this.vectors,
  );

  /** Scalars are ordinary arrays, so a snapshot may outlive the arena. */
  readonly cell = memo((key: Scalar | Dot) => new Float64Array(key.kind === 'scalar' ? key.length : 1));

  /** The array, held in the arena: itself if it is there already. */
  resident<Values extends NumberArray>(array: Values): Values {
    if (!this.copies.has(array)) {
      const inside = inArena(array) ?? copyOf(array);
      currentHolding()?.keep(inside);
      this.copies.set(array, inside);
    }
    return this.copies.get(array) as Values;
  }

  coefficient({ factor, scalar }: Coefficient): () => number {
    if (!scalar) return () => factor;
    const cell = this.cell(scalar);
    return () => factor * cell[0];
  }
}
