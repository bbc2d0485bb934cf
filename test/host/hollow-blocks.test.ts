// Blocks that are mostly zeros are multiplied as scalar rows on the CPU, and their diagonal blocks still act as blocks.
import { expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner } from '../../src/index.js';
import { relativeError, sparseTimes } from '../support/dense.js';
import { entriesOf, fromEntries } from '../support/matrices.js';
import { randomVector } from '../support/random.js';

test.each([3, 5, 7, 15])(
  'two Jacobi sweeps in blocks of %i are one sweep, and one more on its residual',
  async (size) => {
    const { A: scalar } = poisson2d(105);
    const A = fromEntries(scalar.rows, entriesOf(scalar), size);
    const d = randomVector(A.rows, size);
    using once = await createPreconditioner(A, 'jacobi', { backend: 'cpu' });
    using twice = await createPreconditioner(A, { type: 'jacobi', sweeps: 2 }, { backend: 'cpu' });
    const first = await once.apply(d);
    const step = await once.apply(sparseTimes(scalar, first).map((entry, i) => d[i] - entry));
    const expected = first.map((entry, i) => entry + step[i]);
    expect(relativeError(await twice.apply(d), expected)).toBeLessThan(1e-14);
  },
);
