import { currentHolding, withScratch } from '../../wasm/scope.js';
import type { Holding } from '../../wasm/workspace.js';
import type { Inverse } from '../inverse.js';
import { vector } from '../operands.js';
import { record } from '../recorder.js';
import { Compiler } from './compiler.js';
import { Memory } from './memory.js';

/**
 * Replaces each `length` entries of `vectors` by M^-1 of them, at once and in f64, as a set-up needs it.
 * It returns false, and does nothing, if M calls the caller's own code, which may be async.
 */
export function applyOnHost(M: Inverse, length: number, vectors: Float64Array): boolean {
  const [b, x] = ['b', 'x'].map((name) => vector(name, length));
  const recording = record((ops) => M.apply(ops, b, x));
  if (recording.some(({ kind }) => kind === 'external')) return false;
  withScratch(() => {
    const memory = new Memory();
    const machine = { meter: { dispatches: 0, readbacks: 0, bytesMoved: 0 }, assertUsable() {} };
    const compiler = new Compiler(machine, memory, currentHolding() as Holding, undefined);
    const steps = recording.map((launch) => ({ flag: launch.flag, run: compiler.compile(launch) }));
    for (let start = 0; start < vectors.length; start += length) {
      memory.array(b).set(vectors.subarray(start, start + length));
      for (const { flag, run } of steps) if (!flag || memory.cell(flag)[0] !== 0) run();
      vectors.set(memory.array(x), start);
    }
  });
  return true;
}
