import type { FrameReport } from '../frame/frame-solver.js';
import type { Ending } from '../strategy/solve-log.js';
import { atFloor, type ConvergenceTest, type Status } from '../system/convergence-test.js';
import { counted, short } from '../words.js';

/** Data that passed through f32 is inconsistent by about this much. */
const F32_ROUNDING = 1e-5;
const F64_ROUNDING = 1e-14;

/** What happened, and what to try. */
export function explain({ status, check }: Ending, test: ConvergenceTest, iterations: number): string {
  const { relative } = test;
  const where = `a relative residual of ${short(relative(check.residual))} after ${counted(iterations, 'iteration')}`;
  const projected = relative(test.projected);
  switch (status) {
    case 'converged': {
      const note = ` The matrix is singular, and b's part in its null space, ${short(projected)} of its norm, was projected away.`;
      return `Converged to ${where}.${projected > F64_ROUNDING ? note : ''}`;
    }
    case 'inconsistent': {
      const part = relative(check.inconsistency ?? 0);
      const advice =
        part < F32_ROUNDING
          ? `That is the size of f32 rounding: use an rtol above ${short(part)}.`
          : 'For a pure Neumann problem, make b sum to zero, or pin one unknown.';
      return `The system is inconsistent: the matrix is singular, and ${short(part)} of b lies outside its range. That part was projected away, so x is the least-squares solution. ${advice}`;
    }
    case 'max-iterations':
      return `Stopped at the iteration limit, with ${where}. Raise maxIterations, or try a stronger preconditioner.`;
    case 'stagnated':
      return atFloor(check)
        ? `Stagnated at ${where}, which is as small as f64 rounding of x allows. Ask for a larger rtol; if that is far off, the matrix is singular or nearly so.`
        : `Stagnated at ${where}. The matrix may be singular or very ill-conditioned: try a stronger preconditioner.`;
    case 'breakdown':
      return `The method broke down on a division by zero, at ${where}. The matrix or the preconditioner is singular or does not suit it: try another method.`;
    case 'diverged':
      return `The iteration diverged; x is the best iterate, with ${where}. Try another method or preconditioner.`;
  }
}

const AFTER_A_FRAME: Record<Status, string> = {
  converged: '',
  'max-iterations': ' Raise maxIterations, or call rebuild if the values have moved far.',
  stagnated: ' An f32 x cannot hold much more: ask for a larger rtol, or use solve, which returns f64.',
  inconsistent: ' The matrix is singular, and the part of b outside its range was projected away.',
  breakdown: ' The matrix or the preconditioner is singular, or does not suit the method.',
  diverged: ' x was set to zero. Check that the values are finite, or try another method or preconditioner.',
};

/** The same for an encoded solve. */
export function explainFrame({ status, residual, iterations }: FrameReport): string {
  if (Number.isNaN(residual)) return 'b holds a NaN or an infinity, so x was left as it was.';
  return `Ended as '${status}' at a relative residual of ${short(residual)} after ${counted(iterations, 'iteration')}.${AFTER_A_FRAME[status]}`;
}
