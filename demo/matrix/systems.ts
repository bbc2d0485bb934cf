import { readMatrixMarket, readVector } from 'vcycle';
import { convdiff2d, elasticity3d, jump3d, type Problem, poisson2d } from 'vcycle/gallery';
import type { Size } from '../shell/gpu.js';

/** A system, with the lines of a Node program that make the same A and b. */
export interface System extends Problem {
  name: string;
  rightHandSide: string;
  imports: { vcycle: string[]; gallery?: string };
  code: { A: string; b: string };
}

export const SAMPLES = {
  poisson2d: { label: 'Poisson', make: poisson2d, small: 64, medium: 192, large: 384 },
  jump3d: { label: 'Jumps', make: jump3d, small: 16, medium: 32, large: 48 },
  convdiff2d: { label: 'Convection', make: convdiff2d, small: 64, medium: 128, large: 256 },
  elasticity3d: { label: 'Elasticity', make: elasticity3d, small: 5, medium: 8, large: 12 },
};
export type Sample = keyof typeof SAMPLES;

export function sampleSystem(sample: Sample, size: Size): System {
  const { make, [size]: side } = SAMPLES[sample];
  const { A, b } = make(side);
  const name = `${sample}(${side})`;
  return {
    A,
    b,
    name,
    rightHandSide: 'from the gallery',
    imports: { vcycle: [], gallery: sample },
    code: { A: `const problem = ${name};\nconst A = problem.A;`, b: 'const b = problem.b;' },
  };
}

/** As a JSON string, no file name can break out of its quotes. */
const contentsOf = (file: File): string => `await readFile(${JSON.stringify(file.name)})`;

/** Its b is the product with a ramp: that has a solution even if A is singular, and is not zero if A's rows sum to zero. */
export async function fileSystem(file: File): Promise<System> {
  const A = await readMatrixMarket(file);
  return {
    A,
    b: A.multiply(Array.from({ length: A.cols }, (_, i) => i + 1)),
    name: file.name,
    rightHandSide: 'A · (1, 2, …, n)',
    imports: { vcycle: ['readMatrixMarket'] },
    code: {
      A: `const A = await readMatrixMarket(${contentsOf(file)});`,
      b: 'const b = A.multiply(Array.from({ length: A.cols }, (_, i) => i + 1));',
    },
  };
}

export async function withRightHandSide(system: System | undefined, file: File): Promise<System> {
  if (!system) throw new Error('Choose a matrix first.');
  const { A, imports, code } = system;
  const b = await readVector(file);
  if (b.length !== A.rows) throw new Error(`It has ${b.length} numbers, but the matrix has ${A.rows} rows.`);
  return {
    ...system,
    b,
    rightHandSide: file.name,
    imports: { ...imports, vcycle: [...imports.vcycle, 'readVector'] },
    code: { ...code, b: `const b = await readVector(${contentsOf(file)});` },
  };
}
