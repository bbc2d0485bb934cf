import type { PreconditionerChoice } from 'vcycle';
import { COLOURS } from '../shell/plot.js';

export interface Contender {
  label: string;
  colour: string;
  preconditioner: PreconditionerChoice;
}

/** The quick ones come first, so that a visitor has something to look at while the rest toil. */
export const CONTENDERS: Contender[] = [
  { label: 'AMG', colour: COLOURS.teal, preconditioner: 'amg' },
  { label: 'Classical AMG', colour: COLOURS.blue, preconditioner: { type: 'amg', coarsening: 'classical' } },
  { label: 'Chebyshev', colour: COLOURS.yellow, preconditioner: 'chebyshev' },
  { label: 'ILU(0)', colour: COLOURS.violet, preconditioner: 'ilu' },
  { label: 'Jacobi', colour: COLOURS.orange, preconditioner: 'jacobi' },
];
