import { COPY } from '../graph/index-sets.js';
import { ORDERINGS } from '../graph/orderings.js';
import { type Pattern, range } from '../matrix/csr.js';
import { groupBy } from '../matrix/groups.js';
import { placesIn } from '../matrix/permute.js';
import { isArray } from '../matrix/validate.js';
import { invalidOption, oneOf, type Reader } from '../schema.js';
import { withScratch } from '../wasm/scope.js';
import type { SetupContext } from './definition.js';

/** A name, or an array whose k-th entry is the block row that comes k-th. Default: `'red-black'`. */
export type Ordering = 'red-black' | 'red-black-spheres' | 'natural' | ArrayLike<number>;

export const readOrdering: Reader<Ordering> = (value, path) => {
  if (!isArray(value)) return oneOf(Object.keys(ORDERINGS) as (keyof typeof ORDERINGS)[])(value, path);
  const seen = new Uint8Array(value.length);
  for (let k = 0; k < value.length; k++) {
    if (typeof value[k] !== 'number' || seen[value[k]] !== 0) {
      throw invalidOption(
        `Option ${path} must hold each of 0 to ${value.length - 1} once, but ${path}[${k}] is ${value[k]}${seen[value[k]] ? ' again' : ''}.`,
      );
    }
    seen[value[k]] = 1;
  }
  return Int32Array.from(value);
};

export const nameOf = (ordering: Ordering = 'red-black'): string =>
  typeof ordering === 'string' ? ordering : 'given order';

const MULTICOLOUR: Record<keyof typeof ORDERINGS, boolean> = {
  'red-black': true,
  'red-black-spheres': true,
  natural: false,
};

/** Whether the rows come in a few colours, each of which is one dispatch. */
export const isMulticolour = (ordering: Ordering = 'red-black'): boolean =>
  typeof ordering === 'string' && MULTICOLOUR[ordering];

/** A's block rows in order. Subdomains each follow the order of the whole matrix, with their copies last. */
export function sequenceOf(
  A: Pattern,
  ordering: Ordering = 'red-black',
  { derived, within }: Pick<SetupContext, 'derived' | 'within'>,
): Int32Array {
  if (!within) return wholeSequence(A, ordering, derived);
  const places = placesIn(wholeSequence(within.whole, ordering, derived));
  return groupBy(within.origin.map((row, local) => (within.role[local] === COPY ? places.length : places[row])))
    .members;
}

function wholeSequence(A: Pattern, ordering: Ordering, derived: boolean): Int32Array {
  if (typeof ordering === 'string') return withScratch(() => ORDERINGS[ordering](A));
  // The caller's array is about the caller's matrix.
  if (derived) return range(A.rows);
  if (ordering.length === A.rows) return Int32Array.from(ordering);
  throw invalidOption(`Option ordering has length ${ordering.length}, but the matrix has ${A.rows} block rows.`);
}
