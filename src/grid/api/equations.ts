import { propertiesOf } from '../../matrix/properties.js';
import { compensatedResidual, residual } from '../../matrix/residual.js';
import type { Equations } from '../../system/convergence-test.js';
import { singularitiesOf } from '../../system/nullspace.js';
import { withScratch } from '../../wasm/scope.js';
import type { Shape } from '../stencil.js';
import { assemble, valueAt } from './matrix.js';
import { Cell, type HostValues, type Named } from './sources.js';

/** A grid, as the convergence test sees it. */
export function equationsOf(shape: Shape, values: Named<HostValues>): Equations {
  const A = assemble(shape, values);
  const cells = values.get('cells') as HostValues;
  const isFixed = Uint8Array.from({ length: A.rows }, (_, i) => Number(valueAt(cells, i) !== Cell.Free));
  const dirichlet = Int32Array.from(isFixed.keys()).filter((i) => isFixed[i]);
  const { nullspace } = singularitiesOf(
    A,
    { ...withScratch(() => propertiesOf(A)), dirichlet, asymmetry: undefined },
    'auto',
  );
  return {
    dirichlet,
    isFixed: dirichlet.length > 0 ? isFixed : undefined,
    nullspace,
    longestRow: 2 * shape.dimension + 1,
    residual: (x, b, r, unit) => residual(A, x, b, r, unit, dirichlet),
    compensatedResidual: (x, b, r, bounds) => compensatedResidual(A, x, b, r, bounds),
    solveDirichletRows(x, b) {
      for (const i of dirichlet) x[i] = b[i];
      return x;
    },
  };
}
