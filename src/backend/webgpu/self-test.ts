// Runs the real kernels on what a shader compiler is free to simplify away, or a driver may get wrong.
import { finite, mul, sub } from '../expression.js';
import { extendedVector, scalar, type Vector, vector } from '../operands.js';
import { record } from '../recorder.js';
import type { Ability, Check } from './check.js';
import type { DeviceContext } from './context.js';
import { WebGpuMachine } from './machine.js';
import type { SparseKernels } from './sparse-kernels.js';

/** Returns what the device failed at. */
export async function selfTest(context: DeviceContext, sparse?: SparseKernels): Promise<Ability[]> {
  const checks = Object.entries({
    doubleSingle: accumulationCheck(),
    finite: finiteCheck(),
    ...(await sparse?.checks()),
  });
  const machine = await WebGpuMachine.load(
    context,
    checks.map(([, { recording }]) => recording),
  );
  try {
    const passed = await Promise.all(checks.map(([, check]) => check.passes(machine)));
    return checks.filter((_, n) => !passed[n]).map(([ability]) => ability as Ability);
  } finally {
    machine.destroy();
  }
}

/** Adds to x what only its low part can hold. The check of sparse matrices is stricter, and takes its place. */
function accumulationCheck(): Check {
  const start = Float64Array.of(1, -3, 0.75, 1000);
  const step = start.map((v) => v * 2 ** -30);
  const x: Vector = { ...extendedVector('x', start.length), contents: start };
  const recording = record((ops) => ops.accumulate(x, { ...vector('correction', step.length), contents: step }));
  return {
    recording,
    async passes(machine) {
      await machine.run(recording);
      const [sum] = (await machine.read(x)).vectors;
      return sum.every((value, i) => value === start[i] + step[i]);
    },
  };
}

/** Tests an overflow and a NaN that the shader itself computes, since those are what fast-math assumes away. */
function finiteCheck(): Check {
  const [large, larger] = [scalar('large'), scalar('larger')];
  const overflow = mul(large, large);
  const cases = [
    { value: large, expected: 1 },
    { value: overflow, expected: 0 },
    { value: sub(overflow, mul(larger, larger)), expected: 0 },
  ].map((each) => ({ ...each, answer: scalar('answer') }));
  const recording = record((ops) => {
    for (const { value, answer } of cases) ops.assign(answer, finite(value));
  });
  return {
    recording,
    async passes(machine) {
      machine.set(large, 1e30);
      machine.set(larger, 1e35);
      await machine.run(recording);
      const { get } = await machine.read();
      return cases.every(({ answer, expected }) => get(answer) === expected);
    },
  };
}
