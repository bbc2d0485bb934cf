// What people and other libraries call our methods and preconditioners, for an error that gives our spelling.
import { METHODS } from '../krylov/methods.js';
import { PRECONDITIONER_TYPES } from '../preconditioners/table.js';
import { invalidOption } from '../schema.js';

const OTHER_NAMES: [others: RegExp, spelling: string][] = [
  [
    /^(direct|lu|splu|spsolve|cholesky|chol|llt|ldl|ldlt|qr|cholmod|umfpack|superlu|mumps|pardiso|preonly)$/,
    "For a direct solve, write preconditioner: 'direct', which takes Cholesky, LDL^T or LU as A allows, or call factorize",
  ],
  [/^(multigrid|mg|gamg|boomeramg|vcycle)$/, "For multigrid, write preconditioner: 'amg'"],
  [
    /^(ic|ic0|icc|ichol|incompletecholesky|ilu0|spilu)$/,
    "For an incomplete factorisation, write preconditioner: 'ilu'",
  ],
  [/^(gaussseidel|gs)$/, "For Gauss-Seidel, write preconditioner: 'gauss-seidel'"],
  [/^(diagonal|diag)$/, "For diagonal scaling, write preconditioner: 'jacobi'"],
  [/^(pcg|conjugategradients?)$/, "For conjugate gradients, write method: 'cg'"],
  [/^bcgs$/, "For BiCGStab, write method: 'bicgstab'"],
];

/** Refuses a name that belongs to the other option, or is another word for one of ours. Any other is left alone. */
export function refuseOtherName(option: 'method' | 'preconditioner', value: unknown): void {
  if (typeof value !== 'string') return;
  const names: Record<string, readonly string[]> = {
    method: Object.keys(METHODS),
    preconditioner: PRECONDITIONER_TYPES,
  };
  if (names[option].includes(value)) return;
  const word = value.toLowerCase().replace(/[^a-z\d]/g, '');
  const other = option === 'method' ? 'preconditioner' : 'method';
  const spelling =
    OTHER_NAMES.find(([others]) => others.test(word))?.[1] ??
    (names[other].includes(word) && `That is a ${other}: write ${other}: '${word}'`);
  if (spelling) throw invalidOption(`Option ${option} cannot be '${value}'. ${spelling}.`);
}
