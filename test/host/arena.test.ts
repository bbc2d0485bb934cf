import { expect, test } from 'vitest';
import { convdiff2d, poisson2d } from '../../src/gallery/index.js';
import { createPreconditioner, createSolver, solve } from '../../src/index.js';
import { Allocator } from '../../src/wasm/allocator.js';
import { Arena } from '../../src/wasm/arena.js';
import { reserve, within, withScratch, zeros } from '../../src/wasm/scope.js';
import { Holding, Workspace } from '../../src/wasm/workspace.js';
import { expectRefusal, expectSolved } from '../support/expectations.js';
import { mapValues } from '../support/matrices.js';
import { randomIntegers } from '../support/random.js';

test('live blocks never overlap, and each is found by any of its addresses', () => {
  const [allocator, draw, live] = [new Allocator(), randomIntegers(5), []];
  for (let step = 0; step < 2000; step++) {
    if (live.length > 0 && draw(5) < 2) allocator.release(live.splice(draw(live.length), 1)[0].block);
    else {
      const bytes = draw(3000);
      live.push({ block: allocator.allocate(bytes), bytes });
    }
  }
  live.sort((a, b) => a.block.start - b.block.start);
  for (const [k, { block, bytes }] of live.entries()) {
    expect(block.start + bytes).toBeLessThan(live[k + 1]?.block.start ?? Number.POSITIVE_INFINITY);
    expect(allocator.at(block.start + draw(bytes + 1))).toBe(block);
  }
});

test("a scope frees all but its result's arrays, and reused memory is cleared", () => {
  const holding = new Holding(new Workspace());
  within(holding, () => {
    const { kept } = withScratch(() => ({
      spare: void reserve(Float64Array, 999).fill(7),
      kept: zeros(Int32Array, 9).fill(3),
    }));
    const next = zeros(Float64Array, 999);
    expect(next.byteOffset).toBeLessThan(kept.byteOffset);
    expect([next.every((entry) => entry === 0), kept.every((entry) => entry === 3)]).toEqual([true, true]);
  });
  holding.release();
  expect(holding.arena.allocator.isEmpty).toBe(true);
});

test("more than a WebAssembly memory can hold is 'too-large'", async () => {
  await expectRefusal((async () => withScratch(() => reserve(Float64Array, 2 ** 29)))(), 'too-large', /4.0 GB/);
});

test('updates, fallbacks, refusals and aborts leave the arena empty for the next solver', async () => {
  const arena = Arena.take();
  arena.giveBack();
  const { A, b } = poisson2d(30);
  const indefinite = mapValues(A, (value, i, j) => (i === j ? value - 1.3 : value));
  const solver = await createSolver(A, { backend: 'cpu' });
  await Promise.all([solver.rebuild(), solver.update(indefinite)]);
  expect((await solver.solve(b)).stats.fallbacks).not.toEqual([]);
  const onProgress = ({ step }) => /coarsening/.test(step) && solver.destroy();
  await expectRefusal(solver.update(A, { onProgress }), 'destroyed');
  (await createPreconditioner(convdiff2d(20).A, 'ilu', { backend: 'cpu' })).destroy();
  await expectRefusal(
    solve(
      mapValues(A, (value, i, j) => (i + j ? value : 0)),
      b,
      { preconditioner: 'amg' },
    ),
    'unsuitable-matrix',
  );
  expect(Arena.take()).toBe(arena);
  expect(arena.allocator.isEmpty).toBe(true);
});

test("a solver's results and hierarchy outlive its arena", async () => {
  const { A, b } = poisson2d(30);
  const solver = await createSolver(A, { backend: 'cpu' });
  const [result, hierarchy] = [await solver.solve(b), solver.hierarchy()];
  solver.destroy();
  await solve(convdiff2d(40).A, convdiff2d(40).b, { backend: 'cpu' });
  expectSolved(result, A, b);
  expect(solver.hierarchy()).toEqual(hierarchy);
});

test.each([0, 1.5, -1, 'many'])('threads: %j is refused', (threads) =>
  expectRefusal(createSolver(poisson2d(3).A, { threads }), 'invalid-option', /threads/),
);
