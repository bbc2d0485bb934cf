import { AT_F32_FLOOR, explainFrame } from '../../api/messages.js';
import type { Status } from '../../system/convergence-test.js';
import type { GridReport } from './loaded-grid.js';
import { ruleFor } from './sources.js';

const OUT_OF_RANGE = ' Check that the coefficients, over the square of the spacing, are well within the range of f32.';

const IN_A_FRAME: Record<Status, string> = {
  converged: '',
  'max-iterations': ' Raise maxIterations.',
  stagnated: AT_F32_FLOOR,
  inconsistent:
    ' b does not sum to zero over a sealed region, which has no fixed cell, open side or shift. Its mean there was taken away, so x is the least-squares solution.',
  breakdown: OUT_OF_RANGE,
  diverged: OUT_OF_RANGE,
};

const IN_A_SOLVE = {
  ...IN_A_FRAME,
  stagnated: ' Rounding allows no smaller residual with these coefficients: ask for a larger rtol.',
};

export function explainGridFrame(report: GridReport): string {
  const { flawed } = report;
  if (!flawed) return explainFrame(report, IN_A_FRAME);
  return `${flawed} holds a value that is not allowed, so x was left as it was: ${ruleFor(flawed)}. After solve, the message names the place.`;
}

export const explainGridSolve = (ending: Pick<GridReport, 'status' | 'residual' | 'iterations'>): string =>
  explainFrame(ending, IN_A_SOLVE);
