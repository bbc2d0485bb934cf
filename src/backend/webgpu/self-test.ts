// Runs the real kernels on what a shader compiler is free to simplify away, or a driver may get wrong.
import { schedule } from '../../graph/schedule.js';
import { toBlocks } from '../../matrix/blocks.js';
import { csr, fromDense, range } from '../../matrix/csr.js';
import { multiplyVector } from '../../matrix/multiply.js';
import { loadKernels } from '../../wasm/load.js';
import type { Machine } from '../backend.js';
import { finite, mul, sub } from '../expression.js';
import type { Recording } from '../launch.js';
import { extendedVector, operator, scalar, type Vector, vector } from '../operands.js';
import { record } from '../recorder.js';
import type { DeviceContext } from './context.js';
import { WebGpuMachine } from './machine.js';
import { WORKGROUP } from './packed.js';

/** Whether each part passed. */
export interface SelfTestResults {
  readonly doubleSingle: boolean;
  readonly finite: boolean;
  readonly serialSweep: boolean;
}

interface Check {
  readonly recording: Recording;
  passes(machine: Machine): Promise<boolean>;
}

export async function selfTest(context: DeviceContext): Promise<SelfTestResults> {
  await loadKernels();
  const checks = [doubleSingleCheck(), finiteCheck(), serialSweepCheck()];
  const machine = await WebGpuMachine.load(
    context,
    checks.map(({ recording }) => recording),
  );
  try {
    const [doubleSingle, finite, serialSweep] = await Promise.all(checks.map((check) => check.passes(machine)));
    return { doubleSingle, finite, serialSweep };
  } finally {
    machine.destroy();
  }
}

const SIZE = 8;
/** Working double-single leaves about 1e-14 here, and any lost error term about 1e-7. */
const TOLERANCE = 1e-12;
/** Not zero, which a kernel that wrote nothing would also give. */
const EXPECTED = 1e-9;

/** Adds a correction to x and forms a residual that nearly cancels, in both matrix layouts. */
function doubleSingleCheck(): Check {
  const wave = (length: number, step: number): Float64Array =>
    Float64Array.from({ length }, (_, i) => Math.sin(1 + step * i));
  const A = fromDense(SIZE, wave(SIZE * SIZE, 0.7));
  const [start, step] = [wave(SIZE, 1.3), wave(SIZE, 2.9).map((v) => Math.fround(v / 1000))];
  const corrected = start.map((v, i) => v + step[i]);
  const rhs = multiplyVector(A, corrected).map((v) => v + EXPECTED);
  const x: Vector = { ...extendedVector('x', SIZE), contents: start };
  const b: Vector = { ...extendedVector('b', SIZE), contents: rhs };
  const correction: Vector = { ...vector('correction', SIZE), contents: step };
  const residuals = [vector('quad residual', SIZE), vector('slice residual', SIZE)];
  const recording = record((ops) => {
    ops.accumulate(x, correction);
    ops.extendedResidual(operator(A, true), x, b, residuals[0]);
    ops.extendedResidual(operator(toBlocks(A, 2), true), x, b, residuals[1]);
  });
  return {
    recording,
    async passes(machine) {
      await machine.run(recording);
      const { vectors } = await machine.read(...residuals);
      return vectors.every((residual) => residual.every((v) => Math.abs(v - EXPECTED) < TOLERANCE));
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

const LEVELS = 8;

/** A substitution in one workgroup, where each lane reads what the opposite lane wrote a barrier before. */
function serialSweepCheck(): Check {
  const rows = LEVELS * WORKGROUP;
  const rowPtr = range(rows + 1).map((i) => Math.max(0, i - WORKGROUP));
  // Entry k is in the level after k's own, and its column is k's mirror image within that level.
  const colIdx = range(rows - WORKGROUP).map((k) => k ^ (WORKGROUP - 1));
  const T = csr({ rows, cols: rows, rowPtr, colIdx }, new Float64Array(colIdx.length).fill(-1));
  const b: Vector = { ...vector('b', rows), contents: Float64Array.from(range(rows)) };
  const x = vector('x', rows);
  const expected = range(rows);
  for (const [k, column] of colIdx.entries()) expected[k + WORKGROUP] += expected[column];
  const recording = record((ops) =>
    ops.substitute({ ...operator(T), schedule: schedule(T, range(rows)) }, undefined, b, x),
  );
  return {
    recording,
    async passes(machine) {
      await machine.run(recording);
      const [actual] = (await machine.read(x)).vectors;
      return actual.every((value, i) => value === expected[i]);
    },
  };
}
