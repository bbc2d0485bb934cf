// What the convergence test needs of a grid, from the caller's coefficients in f64, with no matrix but a line's.
import { compensatedResidual, residual } from '../matrix/residual.js';
import type { Equations } from '../system/convergence-test.js';
import { type Nullspace, unitVectors } from '../system/nullspace.js';
import { FREE, type HostCoefficients, Line, valueAt } from './lines.js';
import { type Shape, volumeOf } from './stencil.js';

/** Fixed and solid cells are Dirichlet rows, so b must have been cleared in the solid ones. */
export class GridEquations implements Equations {
  readonly dirichlet: Int32Array;
  readonly isFixed?: Uint8Array;
  readonly nullspace?: Nullspace;
  readonly longestRow: number;

  constructor(
    private readonly shape: Shape,
    private readonly coefficients: HostCoefficients,
  ) {
    this.dirichlet = heldCells(shape, coefficients);
    if (this.dirichlet.length > 0) {
      const isFixed = new Uint8Array(volumeOf(shape.size));
      for (const i of this.dirichlet) isFixed[i] = 1;
      this.isFixed = isFixed;
    }
    this.longestRow = 2 * shape.dimension + 1;
    if (mayFloat(shape, coefficients)) this.nullspace = floatingParts(shape, coefficients);
  }

  /** As in matrix/residual.ts. The size of the terms leaves the Dirichlet rows out. */
  residual(x: Float64Array, b: Float64Array, r?: Float64Array, unit = 1): { squares: number; terms: number } {
    const { dirichlet } = this;
    const line = new Line(this.shape, this.coefficients);
    // A solve starts with several residuals of zero, for which the line's blank matrix does as well as any.
    const isZero = isAllZeros(x);
    let [squares, termSquares] = [0, 0];
    for (let n = 0, passed = 0; n < line.count; n++) {
      if (!isZero) line.moveTo(n);
      const { matrix, origin } = line;
      const start = n * matrix.rows;
      const apart: number[] = [];
      while (passed < dirichlet.length && dirichlet[passed] < start + matrix.rows)
        apart.push(dirichlet[passed++] - start);
      const sums = residual(matrix, x.subarray(origin), b.subarray(start), r?.subarray(start), unit, apart);
      squares += sums.squares;
      termSquares += (unit * sums.terms) ** 2;
    }
    return { squares, terms: Math.sqrt(termSquares) / unit };
  }

  compensatedResidual(x: Float64Array, b: Float64Array, r: Float64Array, bounds: Float64Array): void {
    const line = new Line(this.shape, this.coefficients);
    for (let n = 0; n < line.count; n++) {
      line.moveTo(n);
      const { matrix, start, origin } = line;
      compensatedResidual(matrix, x.subarray(origin), b.subarray(start), r.subarray(start), bounds.subarray(start));
    }
  }

  solveDirichletRows(x: Float64Array, b: Float64Array): Float64Array {
    const { dirichlet } = this;
    for (let k = 0; k < dirichlet.length; k++) x[dirichlet[k]] = b[dirichlet[k]];
    return x;
  }
}

function isAllZeros(x: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if (x[i] !== 0) return false;
  return true;
}

function heldCells({ size }: Shape, { cells }: HostCoefficients): Int32Array {
  if (cells === FREE) return new Int32Array(0);
  const held = new Int32Array(volumeOf(size));
  let count = 0;
  for (let i = 0; i < held.length; i++) if (valueAt(cells, i) !== FREE) held[count++] = i;
  return held.slice(0, count);
}

/** False where constants alone show that all is grounded: by a shift, or by faces that lead straight to an open side. */
function mayFloat({ sides }: Shape, { cells, conductivity, weights, shift }: HostCoefficients): boolean {
  const isPositive = (field: unknown): boolean => typeof field === 'number' && field > 0;
  const drains = sides.some((pair, axis) => pair.includes('open') && isPositive(weights?.[axis] ?? conductivity));
  return !isPositive(shift) && !(cells === FREE && drains);
}

/** The constant on each connected part of the free cells that nothing grounds. */
function floatingParts(shape: Shape, coefficients: HostCoefficients): Nullspace | undefined {
  const line = new Line(shape, coefficients);
  const { rows, rowPtr, colIdx, values } = line.matrix;
  // The lowest vertex of a tree is its root. Vertex 0 is the ground, and cell i is vertex i + 1.
  const parent = new Int32Array(volumeOf(shape.size) + 1);
  for (let v = 0; v < parent.length; v++) parent[v] = v;
  for (let n = 0; n < line.count; n++) {
    line.moveTo(n);
    const { start, origin, isGrounded } = line;
    for (let k = 0; k < rows; k++) {
      const i = start + k;
      if (isGrounded[k] || valueAt(coefficients.cells, i) !== FREE) join(parent, i + 1, 0);
      for (let e = rowPtr[k] + 1; e < rowPtr[k + 1]; e++)
        if (values[e] !== 0 && origin + colIdx[e] < i) join(parent, i + 1, origin + colIdx[e] + 1);
    }
  }
  // A parent comes before its children, and so has its part's number by the time that they ask.
  let parts = 0;
  parent[0] = -1;
  for (let v = 1; v < parent.length; v++) parent[v] = parent[v] === v ? parts++ : parent[parent[v]];
  if (parts === 0) return undefined;
  const constants = unitVectors(parent.subarray(1), new Uint8Array(parts).fill(1));
  return { right: constants, left: constants, isTwoSided: true };
}

function rootOf(parent: Int32Array, vertex: number): number {
  let v = vertex;
  while (parent[v] !== v) {
    parent[v] = parent[parent[v]];
    v = parent[v];
  }
  return v;
}

function join(parent: Int32Array, u: number, v: number): void {
  const [p, q] = [rootOf(parent, u), rootOf(parent, v)];
  parent[Math.max(p, q)] = Math.min(p, q);
}
