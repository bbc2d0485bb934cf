import type { ExternalLaunch } from './launch.js';
import { type Vector, vector } from './operands.js';
import type { Recorder } from './recorder.js';

/**
 * Records out = factor f(b), for a function of the caller's. It sees the same two buffers every time, so it can keep
 * its bind group. No flag can skip its GPU work, which therefore must not touch the iteration's own vectors.
 */
export function external(
  length: number,
  f: Pick<ExternalLaunch, 'apply' | 'encode'>,
): (ops: Recorder, b: Vector, out: Vector, factor?: number) => void {
  const [given, result] = [vector("caller's input", length), vector("caller's result", length)];
  return (ops, b, out, factor = 1) => {
    ops.copy(b, given);
    ops.push({ kind: 'external', b: given, out: result, ...f });
    ops.combine(out, [factor, result]);
  };
}
