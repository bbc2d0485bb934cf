import type { Csr } from '../matrix/csr.js';
import { compensatedResidual, residual } from '../matrix/residual.js';
import { ConvergenceTest, type Equations, type ResidualCheck, type Tolerances } from './convergence-test.js';
import { solveDirichletRows } from './dirichlet.js';
import { asNullVector, type NullVector } from './null-vectors.js';
import { noVectors } from './nullspace.js';
import type { System } from './system.js';

/** The convergence test of an assembled matrix, whose null vectors may not all be known. */
export class SystemTest extends ConvergenceTest {
  constructor(
    readonly system: System,
    b: Float64Array,
    tolerances: Required<Tolerances>,
  ) {
    super(equationsOf(system), b, tolerances);
  }

  /** The same test, with other left null vectors. */
  withLeftNullVectors(left: Csr): SystemTest {
    const { system } = this;
    const right = system.nullspace?.right ?? noVectors(left.cols);
    return new SystemTest({ ...system, nullspace: { right, left } }, this.b, this.tolerances);
  }

  /** An equilibrated test reads the residual even of an x that has passed. */
  override confirm(x: Float64Array): ResidualCheck | undefined {
    return this.system.equilibrations.length > 0 ? undefined : super.confirm(x);
  }

  nullVectorIn(correction: Float64Array, r: Float64Array): NullVector | undefined {
    return this.system.seeksNullVectors ? asNullVector(this.system, correction, r, this.freeTolerance) : undefined;
  }
}

function equationsOf(system: System): Equations {
  const { entries, isFixed, nullspace } = system;
  const { dirichlet, longestRow } = system.properties;
  return {
    dirichlet,
    isFixed,
    nullspace,
    longestRow,
    residual: (x, b, r, unit) => residual(entries, x, b, r, unit, dirichlet),
    compensatedResidual: (x, b, r, bounds) => compensatedResidual(entries, x, b, r, bounds),
    solveDirichletRows: (x, b) => solveDirichletRows(system, x, b),
  };
}
