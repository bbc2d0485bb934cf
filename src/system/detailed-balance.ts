// Weights with y_i a_ij = y_j a_ji (Kelly 1979). They exist where the rows of a symmetric matrix were scaled, as by
// their cells' volumes.
import type { Csr } from '../matrix/csr.js';
import { looksDefinite, type Properties, propertiesOf } from '../matrix/properties.js';
import { once } from '../wasm/call.js';
import { reserve, withScratch, zeros } from '../wasm/scope.js';
import { scaledEntries } from './scaling.js';

/** Rounding gathers along the way through a part, one quotient a step. */
const ROUNDING = 2 ** -42;
/** A method asks less of symmetry than a null vector does, and gains nothing from entries that are left of a cancellation. */
const NEARLY = 1e-7;
const NEGLIGIBLE = 1e-10;
/** A wind that turns shows nearly everywhere. */
const SAMPLES = 8;
/**
 * Convection with a constant wind has such weights too, but they grow exponentially downwind. Weights that undo a
 * scaling make the rows more even, or at worst bring back a contrast of materials like this one.
 */
const MOST_CONTRAST = 1e6;

/** Looks for the weights on each chosen part. If its rows sum to zero, y A = 0. Other parts get the weight 1. */
export function detailedBalance(
  A: Csr,
  partOf: Int32Array,
  chosen: Uint8Array,
  { tolerance = ROUNDING, negligible = 0, span = Number.POSITIVE_INFINITY } = {},
): { weights: Float64Array; isBalanced: Uint8Array } {
  const [weights, isBalanced] = [zeros(Float64Array, A.rows), chosen.slice()];
  once('walkDetailedBalance', A, partOf, tolerance, negligible, span, isBalanced, weights, reserve(Int32Array, A.rows));
  return { weights, isBalanced };
}

export const NOTE_ON_WEIGHTS = 'A is a symmetric matrix with scaled rows, so the iteration undoes that scaling.';

/** A matrix with its rows weighted, and what is known of it then. */
export interface Weighted {
  readonly weights?: Float64Array;
  readonly entries: Csr;
  readonly properties: Properties;
}

/** Absent unless A is not symmetric, and weights make it look definite. A sample rules out most convection. */
export function symmetrised(A: Csr, { asymmetry, zeroDiagonal, dirichlet }: Properties): Weighted | undefined {
  if (!asymmetry || zeroDiagonal !== undefined) return undefined;
  return withScratch(() => {
    if (once('hasUnbalancedCycle', A, SAMPLES, NEARLY, NEGLIGIBLE)) return undefined;
    const partOf = zeros(Int32Array, A.rows);
    for (const i of dirichlet) partOf[i] = -1;
    const limits = { tolerance: NEARLY, negligible: NEGLIGIBLE, span: MOST_CONTRAST };
    const { weights, isBalanced } = detailedBalance(A, partOf, Uint8Array.of(1), limits);
    if (!isBalanced[0]) return undefined;
    const entries = scaledEntries(A, { uniform: 1, rows: weights });
    const properties = propertiesOf(entries);
    return looksDefinite(properties) ? { weights, entries, properties } : undefined;
  });
}
