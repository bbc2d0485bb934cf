// Each shader and its f64 twin run the same recording, and both must give what the formula does.
import { expect } from 'vitest';
import { vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { dot, norm, relativeError } from './dense.js';
import { randomVector } from './random.js';

export const constantVector = (label, contents) => ({ ...vector(label, contents.length), contents });
export const given = (length, seed) => constantVector('given', randomVector(length, seed));
const toleranceOf = (backend) => 64 * backend.epsilon;

/** Records `algorithm` and runs it once. It returns the vectors and scalars to read, by name. */
export async function run(backend, algorithm, inputs = []) {
  let wanted = {};
  const recording = record((ops) => {
    wanted = algorithm(ops);
  });
  const machine = await backend.load([recording]);
  try {
    for (const [target, value] of inputs) machine[target.kind === 'scalar' ? 'set' : 'write'](target, value);
    await machine.run(recording);
    const vectors = Object.values(wanted).filter((output) => output.kind !== 'scalar');
    const snapshot = await machine.read(...vectors);
    const read = (output) =>
      output.kind === 'scalar' ? snapshot.get(output) : snapshot.vectors[vectors.indexOf(output)];
    return Object.fromEntries(Object.entries(wanted).map(([name, output]) => [name, read(output)]));
  } finally {
    machine.destroy();
  }
}

export function expectVector(backend, actual, expected) {
  expect(relativeError(actual, expected)).toBeLessThan(toleranceOf(backend));
}

export function expectDot(backend, actual, a, b) {
  expect(Math.abs(actual - dot(a, b))).toBeLessThanOrEqual(4 * toleranceOf(backend) * norm(a) * norm(b));
}
