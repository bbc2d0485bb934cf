import { show } from '../errors.js';
import { expecting, invalidOption, type Reader } from '../schema.js';
import { isArray, MAX_INDEX } from './validate.js';

/** Indices of unknowns, as a copy. Whether they are too large is known only with the matrix. */
export const readIndices: Reader<ArrayLike<number>> = (value, path) => {
  const indices = expecting<ArrayLike<number>>('an array of indices', isArray)(value, path);
  for (let k = 0; k < indices.length; k++) {
    if (Number.isInteger(indices[k]) && indices[k] >= 0 && indices[k] <= MAX_INDEX) continue;
    throw invalidOption(
      `Option ${path}[${k}] is ${show(indices[k])}, but an index is a whole number from 0 to the last row.`,
    );
  }
  return Int32Array.from(indices);
};
