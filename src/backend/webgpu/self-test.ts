import { toBlocks } from '../../matrix/blocks.js';
import { fromDense } from '../../matrix/csr.js';
import { multiplyVector } from '../../matrix/multiply.js';
import { extendedVector, operator, vector } from '../operands.js';
import { record } from '../recorder.js';
import type { DeviceContext } from './context.js';
import { WebGpuMachine } from './machine.js';

const SIZE = 8;
/** Working double-single leaves about 1e-14 here, and any lost error term about 1e-7. */
const TOLERANCE = 1e-12;
/** Not zero, which a kernel that wrote nothing would also give. */
const EXPECTED = 1e-9;

/**
 * Whether double-single survives this device's compiler, which is free to simplify it away. The real
 * kernels add a correction to x and form a residual that nearly cancels, in both matrix layouts.
 */
export async function doubleSingleWorks(context: DeviceContext): Promise<boolean> {
  const wave = (length: number, step: number): Float64Array =>
    Float64Array.from({ length }, (_, i) => Math.sin(1 + step * i));
  const A = fromDense(SIZE, wave(SIZE * SIZE, 0.7));
  const [start, step] = [wave(SIZE, 1.3), wave(SIZE, 2.9).map((v) => Math.fround(v / 1000))];
  const [x, b, correction] = [extendedVector('x', SIZE), extendedVector('b', SIZE), vector('correction', SIZE)];
  const residuals = [vector('quad residual', SIZE), vector('slice residual', SIZE)];
  const test = record((ops) => {
    ops.accumulate(x, correction);
    ops.extendedResidual(operator(A, true), x, b, residuals[0]);
    ops.extendedResidual(operator(toBlocks(A, 2), true), x, b, residuals[1]);
  });
  const machine = await WebGpuMachine.load(context, [test]);
  try {
    machine.write(x, start);
    machine.write(correction, step);
    machine.write(
      b,
      multiplyVector(
        A,
        start.map((v, i) => v + step[i]),
      ).map((v) => v + EXPECTED),
    );
    await machine.run(test);
    const { vectors } = await machine.read(...residuals);
    return vectors.every((residual) => residual.every((v) => Math.abs(v - EXPECTED) < TOLERANCE));
  } finally {
    machine.destroy();
  }
}
