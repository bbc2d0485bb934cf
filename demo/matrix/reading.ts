import { readMatrix, readVectors, VcycleError } from 'vcycle';
import { count, messageOf } from '../shell/format.js';
import { isArchive } from './archive.js';
import type { System } from './systems.js';

const MADE_UP =
  'No b was given, so this page made one up: b = A · (1, 2, …, n). Drop your own b to solve the system that you mean.';

/** As a JSON string, no file name can break out of its quotes. */
const contentsOf = (file: File): string => `await readFile(${JSON.stringify(file.name)})`;

const refusal = (file: File, cause: unknown): Error => new Error(`${file.name}: ${messageOf(cause)}`, { cause });
const hasNoVectors = ({ cause }: Error): boolean => cause instanceof VcycleError && cause.code === 'no-vectors';

/** What one or two files come to. A square matrix is A. Anything else is b, for that A or else for the present one. */
export async function systemFrom(files: File[], present?: System): Promise<System> {
  if (files.length > 2) throw new Error(`That is ${files.length} files. Give two at most: A and b.`);
  const outcomes = await Promise.allSettled(files.map(matrixFrom));
  const found = outcomes.flatMap((outcome, k) => (outcome.status === 'fulfilled' ? { ...outcome, k } : []));
  const faults = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? (outcome.reason as Error) : []));
  if (found.length === 2) throw new Error('Both files hold square matrices. Give A alone, and then press "Choose b".');
  if (found.length === 1) {
    const [{ value: system, k }] = found;
    return files.length === 2 ? withRightHandSide(system, files[1 - k]) : withOwnRightHandSide(system, files[k]);
  }
  if (files.length === 2) throw new Error(`Neither file can be A. ${faults.map(messageOf).join(' ')}`);
  return withRightHandSide(present, files[0]).catch((error) => {
    const [asMatrix] = faults;
    if (hasNoVectors(error) || error.message === asMatrix.message) throw asMatrix;
    throw new Error(
      `${files[0].name} cannot be b. ${messageOf(error.cause ?? error)} Nor can it be A. ${messageOf(asMatrix.cause)}`,
    );
  });
}

/** Its b is the product with a ramp: that has a solution even if A is singular, and is not zero if A's rows sum to zero. */
async function matrixFrom(file: File): Promise<System> {
  const warnings: string[] = [];
  const onWarning = (warning: string) => warnings.push(warning);
  try {
    // #region shown
    // Each reader finds the format from the file's contents.
    const A = await readMatrix(file, { onWarning });
    // #endregion
    if (A.rows !== A.cols) throw new Error(`It is ${count(A.rows)} × ${count(A.cols)}, but A must be square.`);
    return {
      A,
      b: A.multiply(Array.from({ length: A.cols }, (_, i) => i + 1)),
      name: file.name,
      rightHandSide: 'made up',
      caveats: { A: warnings, b: [MADE_UP] },
      imports: { vcycle: ['readMatrix'] },
      code: {
        A: `const A = await readMatrix(${contentsOf(file)});`,
        b: 'const b = A.multiply(Array.from({ length: A.cols }, (_, i) => i + 1)); // made up',
      },
    };
  } catch (error) {
    throw refusal(file, error);
  }
}

async function withOwnRightHandSide(system: System, file: File): Promise<System> {
  if (!(await isArchive(file))) return system;
  return withRightHandSide(system, file).catch((error) => {
    if (hasNoVectors(error)) return system;
    throw error;
  });
}

export async function withRightHandSide(system: System | undefined, file: File): Promise<System> {
  if (!system) throw new Error('Choose a matrix first.');
  const { A, caveats, imports, code } = system;
  const warnings: string[] = [];
  const onWarning = (warning: string) => warnings.push(warning);
  try {
    // #region shown
    const [b, ...others] = await readVectors(file, { rows: A.rows, onWarning });
    // #endregion
    if (b.length !== A.rows) throw new Error(`It has ${count(b.length)} rows, but the matrix has ${count(A.rows)}.`);
    if (others.length > 0) warnings.push(`${file.name} has ${count(others.length + 1)} columns, and b is the first.`);
    return {
      ...system,
      b,
      rightHandSide: file.name,
      caveats: { ...caveats, b: warnings },
      imports: { ...imports, vcycle: [...imports.vcycle, 'readVectors'] },
      code: { ...code, b: `const [b] = await readVectors(${contentsOf(file)}, { rows: A.rows });` },
    };
  } catch (error) {
    throw refusal(file, error);
  }
}
