// A matrix whose pattern leaves it short of rank, as empty rows do. Its unmatched rows and columns could only be carried
// up to the root, and on the way would displace good pivots by poor ones. Most often the matched part has all the rank,
// and its factors solve any system that has a solution.
import { type Csr, csr, find } from '../matrix/csr.js';
import { multiplyVector } from '../matrix/multiply.js';
import { noise } from '../matrix/vectors.js';
import { copyOf, withScratch } from '../wasm/scope.js';
import type { Factors } from './factors.js';
import type { FactorPlan } from './plan.js';
import { bindSolve } from './substitution.js';

/** A stable solve leaves far less of a scaled residual, for a scaled solution near 1, and lost rank far more. */
const SOLVED = 1e-11;

/** The factors of A with zeros for its unmatched columns. Absent if it has none, or if those will not do. */
export function factoriseMatchedPart(A: Csr, plan: FactorPlan, factorise: (part: Csr) => Factors): Factors | undefined {
  return withScratch(() => {
    const part = plan.columnOf && matchedPart(A, plan.columnOf);
    const factors = part && factorise(part);
    return factors && solvesProbe(A, plan, factors) ? factors : undefined;
  });
}

/** A row goes only if its column is empty. Any other must cancel b, as a sweep may give a null pivot any value. */
function matchedPart(A: Csr, columnOf: Int32Array): Csr | undefined {
  const { rows, rowPtr, colIdx } = A;
  const [isUnmatched, hasEntries] = [new Uint8Array(rows), new Uint8Array(rows)];
  for (let i = 0; i < rows; i++) isUnmatched[columnOf[i]] = Number(!A.values[find(A, i, columnOf[i])]);
  if (!isUnmatched.includes(1)) return undefined;
  const values = copyOf(A.values);
  for (let k = 0; k < values.length; k++) {
    if (values[k] !== 0) hasEntries[colIdx[k]] = 1;
    if (isUnmatched[colIdx[k]]) values[k] = 0;
  }
  for (let i = 0; i < rows; i++) if (!hasEntries[columnOf[i]]) values.fill(0, rowPtr[i], rowPtr[i + 1]);
  return csr(A, values);
}

/** Whether the factors solve for a random right-hand side in A's range. */
function solvesProbe(A: Csr, { rowScale, columnScale }: FactorPlan, factors: Factors): boolean {
  const unknown = noise(A.rows).map((entry, j) => entry * columnScale[j]);
  const b = multiplyVector(A, unknown);
  const x = copyOf(b);
  bindSolve(factors, x, x)();
  return multiplyVector(A, x).every((entry, i) => rowScale[i] * Math.abs(entry - b[i]) <= SOLVED);
}
