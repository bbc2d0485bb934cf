import { convdiff2d, elasticity3d, jump3d, type Problem, poisson2d } from 'vcycle/gallery';
import type { Size } from '../shell/gpu.js';

/** A system, with the lines of a Node program that make the same A and b. */
export interface System extends Problem {
  name: string;
  rightHandSide: string;
  /** Where a solid's nodes are. */
  coordinates?: Float64Array;
  /** What a visitor must know before trusting x. */
  caveats: { A: string[]; b: string[] };
  imports: { vcycle: string[]; gallery?: string };
  code: { A: string; b: string };
}

export const SAMPLES = {
  poisson2d: { label: 'Poisson', make: poisson2d, small: 64, medium: 192, large: 384 },
  jump3d: { label: 'Jumps', make: jump3d, small: 16, medium: 32, large: 48 },
  convdiff2d: { label: 'Convection', make: convdiff2d, small: 64, medium: 128, large: 256 },
  elasticity3d: { label: 'Elasticity', make: elasticity3d, small: 4, medium: 8, large: 12 },
};
export type Sample = keyof typeof SAMPLES;

export function sampleSystem(sample: Sample, size: Size): System {
  const { make, [size]: side } = SAMPLES[sample];
  const problem = make(side);
  const name = `${sample}(${side})`;
  return {
    ...problem,
    name,
    rightHandSide: "the sample's own",
    caveats: { A: [], b: [] },
    imports: { vcycle: [], gallery: sample },
    code: {
      A: `const problem = ${name};\nconst { A${'coordinates' in problem ? ', coordinates' : ''} } = problem;`,
      b: 'const { b } = problem;',
    },
  };
}
