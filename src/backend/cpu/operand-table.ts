import { zeros } from '../../wasm/scope.js';

/** Of out = base + scale W (b - A x), whatever A is. */
export interface Operands {
  readonly x: Float64Array;
  readonly out: Float64Array;
  readonly b?: Float64Array;
  readonly base?: Float64Array;
  readonly W?: Float64Array;
  /** Of W's blocks. */
  readonly blockSize?: number;
  readonly scale: () => number;
  /** A scalar diagonal product that follows: its out = its scale times its W times this out. */
  readonly next?: { readonly W: Float64Array; readonly out: Float64Array; readonly scale: () => number };
  /** The vector with which out's dot product is formed. */
  readonly partner?: Float64Array;
}

/** Where a kernel finds its operands, so that a matrix is bound once: the twin of the class in kernels/lib/cpu/epilogue.ts. */
export class OperandTable {
  readonly words = zeros(Uint32Array, 14);
  private readonly scales = new Float64Array(this.words.buffer, this.words.byteOffset, 2);

  /** The function puts these operands in the table. */
  setter({ x, out, b, base, W, blockSize = 1, scale, next, partner }: Operands): () => void {
    const addresses = [x, out, b, base, W, next?.W, next?.out, partner].map((array) => array?.byteOffset ?? 0);
    const fields = Uint32Array.of(...addresses, blockSize);
    return () => {
      this.scales[0] = scale();
      this.scales[1] = next ? next.scale() : 0;
      this.words.set(fields, this.scales.byteLength / fields.BYTES_PER_ELEMENT);
    };
  }
}
