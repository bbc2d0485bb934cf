import { ORDERINGS } from '../graph/orderings.js';
import { type Pattern, range } from '../matrix/csr.js';
import { isArray } from '../matrix/validate.js';
import { invalidOption, oneOf, type Reader } from '../schema.js';
import type { Setting } from './definition.js';

/** A name, or an array whose k-th entry is the block row that comes k-th. Default: `'red-black'`. */
export type Ordering = keyof typeof ORDERINGS | ArrayLike<number>;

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

/** The block rows of a matrix with this undirected graph, in order. */
export function sequenceOf(graph: Pattern, ordering: Ordering = 'red-black', { derived }: Setting): Int32Array {
  if (typeof ordering === 'string') return ORDERINGS[ordering](graph);
  // The caller's array is about the caller's matrix.
  if (derived) return range(graph.rows);
  if (ordering.length === graph.rows) return Int32Array.from(ordering);
  throw invalidOption(`Option ordering has length ${ordering.length}, but the matrix has ${graph.rows} block rows.`);
}
