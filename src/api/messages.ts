import type { FrameEnding } from '../frame/ending.js';
import type { Plan } from '../preconditioners/definition.js';
import type { Approach } from '../strategy/attempt.js';
import type { Outcome } from '../strategy/stages.js';
import { atFloor, type Status, statusOf } from '../system/convergence-test.js';
import { counted, short } from '../words.js';

/** Data that passed through f32 is inconsistent by about this much. */
const F32_ROUNDING = 1e-5;
const F64_ROUNDING = 1e-14;

/** Sources this many times norm(b) come from Dirichlet rows that are far lighter than the others. */
const DWARFED = 100;

const MISSING_SUPPORT =
  'If A is the stiffness of a solid, nothing holds the body against its load: add supports, as with the option fixed.';

/** What happened, and what to try. */
export function explain(outcome: Outcome, iterations: number, cures: readonly string[]): string {
  const { nullspaceNote, triangleNote } = outcome.test.system;
  return [whatHappened(outcome, iterations), ...cures, nullspaceNote, triangleNote].filter(Boolean).join(' ');
}

/** Says where solves begin, if that is no longer the first choice. */
export function notesOnFavourite(favourite: Approach | undefined, first: Plan): string[] {
  if (!favourite || favourite.candidate.preconditioner === first) return [];
  const { method, preconditioner } = favourite.candidate;
  return [`Solves begin with ${method.name} and ${preconditioner.summary}, which did better than the first choice.`];
}

function whatHappened(outcome: Outcome, iterations: number): string {
  const { status, check, test } = outcome;
  const where = `a relative residual of ${short(test.relative(check.residual))} after ${counted(iterations, 'iteration')}`;
  switch (status) {
    case 'converged':
      return [`Converged to ${where}.`, ...caveats(outcome)].join(' ');
    case 'inconsistent':
      return `The system is inconsistent: ${whyInconsistent(outcome)}`;
    case 'max-iterations':
      return `Stopped at the iteration limit, with ${where}. Raise maxIterations to go on.`;
    case 'stagnated':
      return `Stagnated at ${where}${whyStagnated(outcome)}`;
    case 'breakdown':
      return `The method broke down on a division by zero, at ${where}. The matrix or the preconditioner is singular or does not suit it. Try method: 'gmres', or another preconditioner.`;
    case 'diverged':
      return `The iteration diverged; x is the best one found, with ${where}.`;
  }
}

function caveats({ test, equilibratedResidual }: Outcome): string[] {
  const projected = test.relative(test.projected);
  const notes: string[] = [];
  if (projected > F64_ROUNDING)
    notes.push(
      `The matrix is singular, and the part of b that no x can produce, ${short(projected)} of its norm, was projected away.`,
    );
  if (equilibratedResidual !== undefined) notes.push(weakAnswer(equilibratedResidual));
  return notes;
}

const weakAnswer = (residual: number): string =>
  `The answer is weak: the rows differ much in scale, and with all rows scaled to the same size the relative residual is ${short(residual)}, so x may be that far off or more. Allow more iterations or a stronger preconditioner, rescale the system, or replace penalties with the option fixed.`;

function whyInconsistent({ check, test, nullVector }: Outcome): string {
  const known = test.relative(check.inconsistency ?? 0);
  if (nullVector?.inconsistency !== undefined) {
    const part = Math.hypot(known, test.relative(nullVector.inconsistency));
    return `the iteration found a vector that A maps to zero, so the matrix is singular to f64 rounding, and at least ${short(part)} of b lies outside its range: no x produces that part. x is only the best one found. ${MISSING_SUPPORT} Otherwise a boundary condition or a constraint is missing, or the sources in b must be made to cancel.`;
  }
  const isSolved = statusOf(check) === 'inconsistent';
  const x = isSolved
    ? 'That part was projected away, so x is the least-squares solution.'
    : 'x is only the best one found.';
  const sum =
    test.system.nullspace?.isTwoSided || !(test.system.properties.asymmetry || test.system.rowWeights)
      ? 'b'
      : "b, with each row weighted by its cell's volume,";
  const advice =
    known < F32_ROUNDING
      ? `That is the size of f32 rounding: use an rtol above ${short(known)}.`
      : `If no boundary holds a value (a pure Neumann problem), make ${sum} sum to zero, or hold one unknown with the option fixed.`;
  const support = known >= F32_ROUNDING && test.system.A.matrix.blockRows > 1 ? ` ${MISSING_SUPPORT}` : '';
  return `the matrix is singular, and ${short(known)} of b lies outside its range: no x produces that part. ${x} ${advice}${support}`;
}

function whyStagnated({ check, test }: Outcome): string {
  if (!atFloor(check)) return '. The matrix may be singular or very ill-conditioned.';
  if (test.normOfSources > DWARFED * test.normOfB)
    return `, because the scale of the unit rows makes the tolerance unreachable: those rows, which say x_i = b_i, set norm(b), and the other rows are ${short(test.normOfSources / test.normOfB)} times larger. On their own scale the other rows have come down to ${short(check.size / test.normOfSources)}. Name the unknowns of the unit rows in the option fixed.`;
  return ', which is as small as f64 rounding of x allows. Ask for a larger rtol; if that is far off, the matrix is singular or nearly so.';
}

export const AT_F32_FLOOR =
  ' An x in f32 cannot be much more accurate: ask for a larger rtol, or use solve, which returns f64.';

export const AFTER_A_FRAME: Record<Status, string> = {
  converged: '',
  'max-iterations': ' Raise maxIterations, or call rebuild if the matrix has changed much since its set-up.',
  stagnated: AT_F32_FLOOR,
  inconsistent: ' The matrix is singular, and the part of b that no x can produce was projected away.',
  breakdown: ' The matrix or the preconditioner is singular, or does not suit the method.',
  diverged:
    ' x is no worse than its start, or zero. Check that the values are finite, or try another method or preconditioner.',
};

/** The same for an encoded solve. */
export function explainFrame(
  { status, residual, iterations, equilibratedResidual }: Omit<FrameEnding, 'guardedBytes'>,
  adviceAfter: Record<Status, string>,
): string {
  if (Number.isNaN(residual)) return 'b holds a NaN or an infinity, so x was left as it was.';
  const advice = equilibratedResidual === undefined ? adviceAfter[status] : ` ${weakAnswer(equilibratedResidual)}`;
  return `Ended as '${status}' at a relative residual of ${short(residual)} after ${counted(iterations, 'iteration')}.${advice}`;
}
