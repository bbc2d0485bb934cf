// The part of a device's self-test that runs the kernels of sparse matrices.
import { schedule } from '../../graph/schedule.js';
import { toBlocks } from '../../matrix/blocks.js';
import { csr, fromDense, range } from '../../matrix/csr.js';
import { multiplyVector } from '../../matrix/multiply.js';
import { loadKernels } from '../../wasm/load.js';
import { extendedVector, operator, type Vector, vector } from '../operands.js';
import { record } from '../recorder.js';
import type { Check, Checks } from './check.js';
import { WORKGROUP } from './packed.js';

export async function sparseChecks(): Promise<Checks> {
  await loadKernels();
  return { doubleSingle: doubleSingleCheck(), serialSweep: serialSweepCheck() };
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
