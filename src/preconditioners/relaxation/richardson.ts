import { blockDiagonal, temporary } from '../../backend/operands.js';
import type { DiagonalKind } from '../../backend/webgpu/refresher.js';
import { height } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';
import type { Definition, Plan, Smoother } from '../definition.js';
import type { Jacobi } from './spectrum.js';

/** Richardson steps x += omega W (b - A x), one for each omega. Jacobi and Chebyshev differ only in W and omega. */
export interface RichardsonPlan extends Plan {
  readonly W: Blocks;
  readonly omegas: readonly number[];
  /** Where W comes from: with a spectral radius that the omegas rest on, or else from a kind of diagonal. */
  readonly spectrum?: Jacobi;
  readonly diagonal?: DiagonalKind;
  /** The omegas still damp every mode of a spectrum that is this many times as wide. Default: 1. */
  readonly headroom?: number;
}

/** All of a definition but its options and set-up. */
export const richardson: Pick<Definition<object, RichardsonPlan>, 'build' | 'operators' | 'refresh'> = {
  build,
  // The first step starts from zero, and needs no product.
  operators: ({ A, omegas }) => (omegas.length > 1 ? [A] : []),
  refresh({ A, W, spectrum, diagonal, headroom }, { refresher, spectra }) {
    if (spectrum) spectra.refresh(A, spectrum, headroom);
    else refresher.invertDiagonal(A.matrix, W, diagonal);
  },
};

function build({ A, W: inverse, omegas }: RichardsonPlan): Smoother {
  const W = blockDiagonal('inverse diagonal', inverse);
  const spare = temporary('relaxed', height(A.matrix));
  const last = omegas.length - 1;
  return {
    apply(ops, b, x) {
      // A step cannot work in place, so the iterates alternate, and end in x.
      const iterate = (k: number) => ((last - k) % 2 === 0 ? x : spare);
      ops.scale(W, omegas[0], b, iterate(0));
      for (let k = 1; k <= last; k++) ops.relax(A, W, omegas[k], b, iterate(k - 1), iterate(k));
    },
    improve(ops, b, from, to) {
      const iterate = (k: number) => (k < 0 ? from : (last - k) % 2 === 0 ? to : spare);
      for (let k = 0; k <= last; k++) ops.relax(A, W, omegas[k], b, iterate(k - 1), iterate(k));
    },
  };
}
