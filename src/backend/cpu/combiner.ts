import { bind, chunksIn } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';

/** The most terms, and the most dots, in one pass. */
export const MOST_AT_ONCE = 32;
/** A combination or a dot takes at most three words for each of its terms, or for itself. */
const PROGRAM_WORDS = 8 * MOST_AT_ONCE;
/** Tens of microseconds of work. */
const CHUNK = 16_384;

export interface DotArrays {
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly ofSigns?: boolean;
  readonly result: Float64Array;
}

export interface CombinationArrays {
  readonly out: Float64Array;
  /** A term that reads `out` must come first. */
  readonly terms: readonly { readonly coefficient: () => number; readonly vector: Float64Array }[];
}

/** Linear combinations, then dot products, of the arena's vectors of one length: the twin of shaders/combine.wgsl. */
export class Combiner {
  private readonly program: Uint32Array;
  private readonly coefficients = reserve(Float64Array, MOST_AT_ONCE + 1);
  private readonly partials: Float64Array;
  private readonly kernel: () => void;

  constructor(length: number) {
    const range = { count: length, chunk: CHUNK };
    this.program = reserve(Uint32Array, PROGRAM_WORDS);
    this.partials = reserve(Float64Array, MOST_AT_ONCE * chunksIn(range));
    const { program, coefficients, partials } = this;
    this.kernel = bind('combineVectors', range, 'in parallel', program, coefficients, CHUNK, MOST_AT_ONCE, partials);
  }

  run(combinations: readonly CombinationArrays[], dots: readonly DotArrays[] = []): void {
    const { partials } = this;
    this.writeProgram(combinations, dots);
    this.kernel();
    for (let d = 0; d < dots.length; d++) {
      let sum = 0;
      for (let k = d; k < partials.length; k += MOST_AT_ONCE) sum += partials[k];
      dots[d].result[0] = sum;
    }
  }

  /** Terms with a zero coefficient are left out. */
  private writeProgram(combinations: readonly CombinationArrays[], dots: readonly DotArrays[]): void {
    const { program, coefficients } = this;
    let [word, term] = [0, 0];
    program[word++] = combinations.length;
    program[word++] = dots.length;
    for (const { out, terms } of combinations) {
      program[word++] = out.byteOffset;
      const countAt = word++;
      for (const { coefficient, vector } of terms) {
        const value = coefficient();
        if (value === 0) continue;
        coefficients[term++] = value;
        program[word++] = vector.byteOffset;
      }
      program[countAt] = word - countAt - 1;
    }
    for (const { a, b, ofSigns } of dots) {
      program[word++] = a.byteOffset;
      program[word++] = b.byteOffset;
      program[word++] = ofSigns ? 1 : 0;
    }
  }
}
