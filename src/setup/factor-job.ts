// The host work of `factorize`, as one function of plain data, so that it can run in a worker.
import { type Analysis, type Decomposition, decompose } from '../factorisation/decomposition.js';
import type { Csr } from '../matrix/csr.js';
import { propertiesOf } from '../matrix/properties.js';
import { regularise, rowsToRegularise } from '../preconditioners/floating.js';
import { markFixed, withIdentityRows } from '../system/dirichlet.js';
import { type Nullspace, singularitiesOf } from '../system/nullspace.js';
import { pin, withScratch } from '../wasm/scope.js';
import type { Problem } from './job.js';

export interface FactorJob extends Problem {
  readonly previous?: Analysis;
}

export interface Factorised {
  /** With identity rows for the unknowns that are fixed. */
  readonly entries: Csr;
  readonly dirichlet: Int32Array;
  /** The constants of the parts whose rows or columns sum to zero. */
  readonly nullspace?: Nullspace;
  /** How many of those the factors were made regular against, so that they have no null pivot for them. */
  readonly regularised: number;
  readonly decomposition: Decomposition;
  readonly analysis: Analysis;
}

export function runFactorJob(job: FactorJob, report: (step: string) => void): Factorised {
  report('looking at the matrix');
  const isFixed = markFixed(job.options.fixed ?? [], job.entries.rows);
  const entries = isFixed ? withIdentityRows(job.entries, isFixed) : job.entries;
  pin(entries);
  const properties = propertiesOf(entries);
  const { nullspace } = withScratch(() => singularitiesOf(entries, properties, 'auto'));
  // Without the left null vector, a changed row might take away solutions.
  const rows = nullspace?.isTwoSided ? rowsToRegularise(entries, partsOf(nullspace.right)) : [];
  report('factorising');
  const decomposed = decompose(regularise(entries, rows), job.previous);
  return { entries, dirichlet: properties.dirichlet, nullspace, regularised: rows.length, ...decomposed };
}

/** For each unknown, the vector that is not zero there, or -1. */
function partsOf({ rows, cols, rowPtr, colIdx }: Csr): Int32Array {
  const parts = new Int32Array(cols).fill(-1);
  for (let part = 0; part < rows; part++) for (let k = rowPtr[part]; k < rowPtr[part + 1]; k++) parts[colIdx[k]] = part;
  return parts;
}
