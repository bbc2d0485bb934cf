import { expect, test } from 'vitest';
import { createSolver } from '../../src/index.js';
import { bufferOf, inF32, solveEncoded, submit } from '../support/buffers.js';
import { largest, norm, sparseTimes, trueResidual } from '../support/dense.js';
import { modestDevice } from '../support/devices.js';
import { fromEntries } from '../support/matrices.js';
import { randomVector } from '../support/random.js';
import { FILMS, sealedRooms, withinRange } from '../support/sealed-rooms.js';

const device = await modestDevice();
const SIDE = 'Deno' in globalThis ? 61 : 23;
const RTOL = 1e-3;

const update = (solver, values) => submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, values)));

function residualInRange({ A, b, rooms }, x) {
  const residual = sparseTimes(A, x).map((v, i) => b[i] - v);
  return norm(withinRange(rooms, residual)) / norm(b);
}

/** Solves a frame, and holds x and the status to what f64 says of them. */
async function expectTrue(solver, frame, start) {
  const { A, b, rooms } = frame;
  const result = await solveEncoded(device, solver, b, { rtol: RTOL, maxIterations: 12 }, start);
  const outside = norm(withinRange(rooms, b).map((v, i) => b[i] - v)) / norm(b);
  expect(result.status).toBe(outside > RTOL ? 'inconsistent' : 'converged');
  expect(residualInRange(frame, result.x)).toBeLessThanOrEqual(RTOL);
  expect(result.residual / trueResidual(A, result.x, b)).toBeCloseTo(1, 2);
  expect(largest(withinRange(rooms, result.x).map((v, i) => v - result.x[i]))).toBeLessThan(1e-6 * largest(result.x));
  return result;
}

test.each([
  ['a lid', false],
  ['a door in a closed box', true],
  ['a door in an open box', false],
  ['a pocket of three cells', false],
  ['a pocket of fifteen cells', false],
])('%s shuts on a source and opens again, after a set-up with shut = %s', async (name, shut) => {
  const frameOf = FILMS[name](SIDE);
  using solver = await createSolver(frameOf(shut, 0).A, { device });
  let x: Float64Array | undefined;
  for (const frame of [frameOf(true, 1, 5), frameOf(true, 2, 1e-3), frameOf(false, 3)]) {
    update(solver, frame.values);
    ({ x } = await expectTrue(solver, frame, x));
    expect(largest(x)).toBeLessThan(SIDE ** 2);
  }
});

test.each([1, 3])(
  'finds the parts of a scattered graph in blocks of %i, with the same bits each time',
  async (size) => {
    // Paths of 1 to 14 rows, dealt out over the matrix. Every third is grounded at its far end, and one row is empty.
    const rows = 105;
    const place = (k) => (k * 97) % rows;
    function entries(isCut) {
      const list = [];
      for (let length = 1, first = 0; length <= 14; first += length++) {
        const last = first + length - 1;
        list.push([place(last), place(last), isCut && length % 3 ? 0 : 1]);
        for (let k = first; k <= last && k + 1 < rows; k++) {
          const [i, j, weight] = [place(k), place(k + 1), isCut && k === last ? 0 : 1 + (k % 3)];
          list.push([i, i, weight], [j, j, weight], [i, j, -weight], [j, i, -weight]);
        }
      }
      return list;
    }
    const A = fromEntries(rows, entries(true));
    const frame = { A, rooms: sealedRooms(A), b: inF32(randomVector(rows, 1)) };
    expect(frame.rooms).toHaveLength(10);
    using solver = await createSolver(fromEntries(rows, entries(false), size), { device, preconditioner: 'direct' });
    const answers = [];
    for (const _ of [0, 1]) {
      update(
        solver,
        entries(true).map(([, , value]) => value),
      );
      answers.push((await expectTrue(solver, frame)).x);
    }
    expect(answers[0]).toEqual(answers[1]);
  },
);

test.each([true, false])(
  'with rtol 0, a sealed box ends near its best, after a set-up with shut = %s',
  async (shut) => {
    const frameOf = FILMS['a lid'](SIDE);
    const frame = frameOf(true, 1);
    using solver = await createSolver(frameOf(shut, 0).A, { device });
    update(solver, frame.values);
    const { x } = await solveEncoded(device, solver, frame.b, { rtol: 0, maxIterations: 20 });
    // Rounding x to f32 alone leaves up to 4e-5.
    expect(residualInRange(frame, x)).toBeLessThan(3e-4);
    const again = await solveEncoded(device, solver, frame.b, { rtol: 0, maxIterations: 8 }, x);
    expect(residualInRange(frame, again.x)).toBeLessThanOrEqual(1.001 * residualInRange(frame, x));
  },
);

test('an iteration that does harm leaves the start, and NaN values spoil no later frame', async () => {
  const frame = FILMS['a lid'](SIDE)(true, 1, 5);
  const start = inF32(randomVector(SIDE ** 2, 2));
  const preconditioner = { type: 'jacobi', omega: 1.9 };
  using unstable = await createSolver(frame.A, { device, method: 'richardson', preconditioner });
  const result = await solveEncoded(device, unstable, frame.b, { maxIterations: 4 }, start);
  expect(result).toMatchObject({ converged: false, x: start });
  expect(result.residual / trueResidual(frame.A, start, frame.b)).toBeCloseTo(1, 4);

  using solver = await createSolver(frame.A, { device });
  update(solver, frame.values.slice().fill(Number.NaN, 40, 41));
  const spoilt = await solveEncoded(device, solver, frame.b, { maxIterations: 2 }, start);
  expect(spoilt.status).toBe('diverged');
  expect(largest(spoilt.x)).toBe(0);
  update(solver, frame.values);
  await expectTrue(solver, frame, spoilt.x);
});

test('a singular frame has at most 25 dispatches besides its iterations and its three copies', async () => {
  const { A, b } = FILMS['a door in a closed box'](SIDE)(true, 1);
  using solver = await createSolver(A, { device });
  const cost = async (maxIterations) => (await solveEncoded(device, solver, b, { maxIterations })).dispatches;
  expect(2 * (await cost(1)) - (await cost(2)) - 3).toBeLessThanOrEqual(25);
});
