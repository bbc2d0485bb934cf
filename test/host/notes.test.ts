import { expect, test } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';

const { A } = poisson2d(24);

async function idleOptions(options) {
  using solver = await createSolver(A, { backend: 'cpu', ...options });
  return solver.describe().notes.flatMap((note) => note.match(/^Option (\w+) has no effect/)?.[1] ?? []);
}

test.each([
  [{ preconditioner: 'ilu', overlap: 2 }, ['overlap']],
  [{ preconditioner: 'ilut', partitions: 3 }, ['partitions']],
  [{ preconditioner: 'direct', partitions: 3, overlap: 1 }, ['partitions']],
  [{ preconditioner: 'ilu', partitions: 3, overlap: 2 }, []],
  [{ preconditioner: 'amg', partitions: 3 }, []],
  [{ preconditioner: 'ilu' }, []],
])('with %j, describe() names %j as having no effect', async (options, idle) => {
  expect(await idleOptions(options)).toEqual(idle);
});
