import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { expectSolved } from '../support/expectations.js';
import { fromEntries } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { upTo } from '../support/systems.js';

// n orthogonal vectors span everything. One pass of classical Gram-Schmidt loses their orthogonality with the square of
// the condition number, which here is 1e8, and GMRES then needs several cycles.
test.each(['gmres', 'fgmres'])('%s solves an ill-conditioned system of n rows in n steps', async (method) => {
  const n = 30;
  const entries = upTo(n).flatMap((i) => {
    const size = 1e8 ** (i / (n - 1));
    return [
      [i, i, size],
      [i, (i + 1) % n, size / 4],
    ];
  });
  const [A, b] = [fromEntries(n, entries), randomVector(n, 1)];
  const result = await solve(A, b, { backend: 'cpu', method, restart: n, preconditioner: 'none', rtol: 1e-6 });
  expectSolved(result, A, b, 1e-6);
  expect(result.iterations).toBeLessThanOrEqual(n);
});
