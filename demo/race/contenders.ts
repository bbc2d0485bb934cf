import type { PreconditionerChoice, SparseMatrix } from 'vcycle';
import { COLOURS } from '../shell/plot.js';

/** A matrix, with its nodes' coordinates if it is a solid's. */
export interface Subject {
  A: SparseMatrix;
  coordinates?: Float64Array;
}

export interface Contender {
  label: string;
  colour: string;
  preconditioner: PreconditionerChoice | 'auto';
  /** Whether it is meant for such a matrix. Without this, it takes part in every race. */
  suits?(subject: Subject): boolean;
}

/** The quick ones come first, so that a visitor has something to look at while the rest toil. */
export const CONTENDERS: Contender[] = [
  { label: 'AMG', colour: COLOURS.teal, preconditioner: 'amg' },
  { label: 'Classical AMG', colour: COLOURS.blue, preconditioner: { type: 'amg', coarsening: 'classical' } },
  { label: 'Chebyshev', colour: COLOURS.yellow, preconditioner: 'chebyshev' },
  { label: 'ILU(0)', colour: COLOURS.violet, preconditioner: 'ilu' },
  { label: 'Jacobi', colour: COLOURS.orange, preconditioner: 'jacobi' },
];

/** A diagonal with zeros, or with both signs, marks constraints. */
function isSaddlePoint({ A }: Subject): boolean {
  const signs = new Set(A.diagonal().map(Math.sign));
  return signs.size > 1;
}

/** CPR needs a pressure in each block, which a solid lacks. */
const mayHavePressure = ({ A, coordinates }: Subject): boolean => A.blockSize > 1 && !coordinates;

/** For a matrix of which nothing is known. */
export const ALL_CONTENDERS: Contender[] = [
  { label: 'auto', colour: COLOURS.white, preconditioner: 'auto' },
  ...CONTENDERS,
  { label: 'ILUT', colour: COLOURS.pink, preconditioner: 'ilut' },
  { label: 'Schur', colour: COLOURS.red, preconditioner: 'schur', suits: isSaddlePoint },
  { label: 'CPR', colour: COLOURS.brown, preconditioner: 'cpr', suits: mayHavePressure },
  { label: 'Direct', colour: COLOURS.green, preconditioner: 'direct' },
];
