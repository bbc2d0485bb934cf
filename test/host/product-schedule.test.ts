import { expect, test } from 'vitest';
import { scheduleProduct } from '../../src/backend/webgpu/product-schedule.js';
import { productPattern } from '../../src/matrix/algebra.js';
import { randomIntegers } from '../support/random.js';

/** Rows of up to `longest` columns, in no order. */
function randomPattern(rows, cols, longest, random) {
  const lists = Array.from({ length: rows }, () => [
    ...new Set(Array.from({ length: random(longest + 1) }, () => random(cols))),
  ]);
  const rowPtr = new Int32Array(rows + 1);
  for (const [i, list] of lists.entries()) rowPtr[i + 1] = rowPtr[i] + list.length;
  return { rows, cols, rowPtr, colIdx: Int32Array.from(lists.flat()) };
}

const entriesIn = ({ rowPtr }, i) => Array.from({ length: rowPtr[i + 1] - rowPtr[i] }, (_, n) => rowPtr[i] + n);
const ones = (mask) => (mask >>> 0).toString(2).replaceAll('0', '').length;

test.each([3, 30])('each entry of a product is told exactly its own terms, with rows of up to %i', (longest) => {
  const random = randomIntegers(longest);
  const [A, B] = [randomPattern(20, 40, longest, random), randomPattern(40, 120, longest, random)];
  const C = productPattern(A, B);
  const { places, groups, runs } = scheduleProduct(A, B, C);
  for (let i = 0; i < C.rows; i++) {
    const terms = entriesIn(A, i).flatMap((k) => entriesIn(B, A.colIdx[k]).map((l) => [k, l]));
    for (const t of entriesIn(C, i)) {
      const [group, bit] = [places[t] >> 5, 1 << (places[t] % 32)];
      const told = entriesIn({ rowPtr: groups }, group).flatMap((n) => {
        const [first, mask] = runs.subarray(2 * (n - groups[0]));
        return mask & bit ? [[groups[n], first + ones(mask & (bit - 1))]] : [];
      });
      expect(told).toEqual(terms.filter(([, l]) => B.colIdx[l] === C.colIdx[t]));
    }
  }
});
