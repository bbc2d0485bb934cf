import { whole } from '../../schema.js';
import type { Definition } from '../definition.js';
import { type RichardsonPlan, richardson } from './richardson.js';
import { jacobiOf } from './spectrum.js';

/** Chebyshev smoothing: a polynomial in D⁻¹ A, where D is the diagonal. It needs a real spectrum. */
export interface ChebyshevOptions {
  /** Selects this preconditioner. */
  type: 'chebyshev';
  /** The degree of the polynomial in D^-1 A, which is also its cost in Jacobi sweeps. Default: 2. */
  degree?: number;
}

/** The polynomial is smallest from this fraction of the radius up. A higher degree can reach further down. */
const lowerEnd = (degree: number): number => 2 / (1 + degree) ** 2;

/** Polynomial smoothing (Adams, Brezina, Hu and Tuminaro 2003). */
export const chebyshev: Definition<ChebyshevOptions, RichardsonPlan> = {
  fields: () => ({ degree: whole(1, 100) }),
  setUp({ matrix }, { degree = 2 }, { definite, jacobi }) {
    const spectrum = jacobiOf(matrix, definite, 'Chebyshev', jacobi);
    const { W, radius: high } = spectrum;
    const low = high * lowerEnd(degree);
    const roots = Array.from(
      { length: degree },
      (_, k) => (high + low + (high - low) * Math.cos((Math.PI * (k + 0.5)) / degree)) / 2,
    );
    return {
      summary: `Chebyshev(${degree})`,
      symmetric: true,
      W,
      spectrum,
      // The polynomial's size is back at 1 at high + low.
      headroom: 1 + (2 / 3) * lowerEnd(degree),
      omegas: lejaOrder(roots).map((root) => 1 / root),
    };
  },
  ...richardson,
};

/** The polynomial is applied one root at a time. In this order no partial product grows large (Reichel 1991). */
function lejaOrder([largest, ...rest]: number[]): number[] {
  const ordered = [largest];
  while (rest.length > 0) {
    const distances = rest.map((root) => ordered.reduce((sum, taken) => sum + Math.log(Math.abs(root - taken)), 0));
    ordered.push(...rest.splice(distances.indexOf(Math.max(...distances)), 1));
  }
  return ordered;
}
