// A plain model of a solver's values, and a driver that makes random overlapping calls on the real one.
import { expect } from 'vitest';
import { poisson2d } from '../../src/gallery/index.js';
import { VcycleError } from '../../src/index.js';
import { bufferOf, read, submit } from './buffers.js';
import { trueResidual } from './dense.js';
import { mapValues } from './matrices.js';
import { randomIntegers } from './random.js';

export const { A, b } = poisson2d(9);

/** The matrix that call k gives. Its entries are exact in f32, and no x solves two of them. */
const matrixOf = (k) => mapValues(A, (value, i, j) => (i === j ? value + k / 4 : value));
const valuesOf = (k) => matrixOf(k).toCsr().values;
const solves = (x, k, rtol) => trueResidual(matrixOf(k), x, b) <= rtol;

/** Ways to let time pass between two calls, from none to enough for everything to settle. */
const WAITS = [
  () => undefined,
  () => undefined,
  () => undefined,
  () => Promise.resolve(),
  () => new Promise((resolve) => setTimeout(resolve, 0)),
  (calls) => calls.at(-1).settled,
  (calls) => Promise.all(calls.map(({ settled }) => settled)),
];

/** Makes `count` random calls, and returns what became of each. With a `device`, frames are among them. */
export async function callAtRandom(solver, seed, count, device) {
  const draw = randomIntegers(Math.imul(seed, 0x9e3779b1));
  const calls = [];
  const abortable = [];
  let clock = 0;

  function watch(call) {
    if (draw(4) > 0) return {};
    const controller = new AbortController();
    const abort = () => {
      call.aborted = true;
      controller.abort();
    };
    const when = draw(3);
    if (when === 0) abort();
    if (when === 1) abortable.push(abort);
    return { signal: controller.signal, onProgress: () => when === 2 && draw(3) === 0 && abort() };
  }

  const onHost = {
    solve: async (call) => (await solver.solve(b, watch(call))).x,
    update: (call) => solver.update(valuesOf(call.k), watch(call)),
    rebuild: (call) => solver.rebuild(valuesOf(call.k), watch(call)),
    'rebuild from the latest': (call) => solver.rebuild(undefined, watch(call)),
    'refused update': (call) => solver.update(valuesOf(call.k).fill(0, 0, 1)),
    abort: () => abortable.shift()?.(),
  };
  const onDevice = {
    encodeUpdate: ({ k }) => submit(device, (encoder) => solver.encodeUpdate(encoder, bufferOf(device, valuesOf(k)))),
    'unsubmitted encodeUpdate': ({ k }) =>
      solver.encodeUpdate(device.createCommandEncoder(), bufferOf(device, valuesOf(k))),
    encode() {
      const buffers = { b: bufferOf(device, b), x: bufferOf(device, new Float32Array(A.rows)) };
      submit(device, (encoder) => solver.encode(encoder, buffers, { rtol: 1e-4 }));
      return read(device, buffers.x);
    },
  };
  const actions = { ...onHost, ...(device && onDevice), destroy: () => solver.destroy() };
  const kinds = ['solve', 'solve', ...Object.keys(actions).filter((kind) => kind !== 'destroy')];
  const destroyAt = draw(3) === 0 ? count - draw(4) : undefined;

  for (let k = 1; k <= count; k++) {
    const kind = k === destroyAt ? 'destroy' : k === count ? 'solve' : kinds[draw(kinds.length)];
    const call = { k, kind, made: ++clock };
    call.settled = (async () => actions[kind](call))().then(
      (x) => Object.assign(call, { x, ended: ++clock }),
      (error) => Object.assign(call, { error, ended: ++clock }),
    );
    calls.push(call);
    const wait = WAITS[draw(WAITS.length)](calls);
    if (wait) await wait;
  }
  await Promise.all(calls.map(({ settled }) => settled));
  return calls;
}

/**
 * The calls whose values a solve may see: the last earlier one that was accepted. A rebuild takes effect only when its
 * promise resolves, and a frame cannot wait for an update, so one of those that is still under way may or may not count.
 */
function valuesAllowedAt(call, calls) {
  const mayLag = call.kind === 'encode' ? ['rebuild', 'update'] : ['rebuild'];
  let allowed = [0];
  for (const { k, kind, error, ended } of calls.slice(0, call.k - 1)) {
    if (error || !['update', 'rebuild', 'encodeUpdate'].includes(kind)) continue;
    allowed = mayLag.includes(kind) && ended > call.made ? [...allowed, k] : [k];
  }
  return allowed;
}

export function expectSequential(calls) {
  const story = calls.map(({ k, kind, error }) => `${k} ${kind}${error ? ` (${error.code})` : ''}`).join(', ');
  const destroyed = calls.find(({ kind }) => kind === 'destroy')?.made ?? Number.POSITIVE_INFINITY;
  for (const call of calls) {
    const { k, kind, x, error, aborted, made, ended } = call;
    const where = `call ${k} of: ${story}`;
    const excuses = [
      ended > destroyed && 'destroyed',
      aborted && 'aborted',
      kind === 'refused update' && 'unsuitable-matrix',
    ];
    const mustFail = kind === 'refused update' || (made > destroyed && kind !== 'abort');
    if (error || mustFail) {
      expect(error, where).toBeInstanceOf(VcycleError);
      expect(excuses, `${where}: ${error.message}`).toContain(error.code);
    } else if (x) {
      const solved = [0, ...calls.map((other) => other.k)].find((j) => solves(x, j, kind === 'encode' ? 1e-4 : 1e-8));
      expect(valuesAllowedAt(call, calls), where).toContain(solved);
    }
  }
}
