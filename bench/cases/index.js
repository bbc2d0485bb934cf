// Kinds of matrix that iterative solvers find hard.
import { flatQuads, highOrder, interiorPenalty, sliverMesh } from './elements.js';
import { meanMultiplier, pageRank, powerLawGraph } from './graphs.js';
import {
  biharmonic,
  centralConvection,
  curlCurl,
  helmholtz,
  stokes3d,
  stretchedNeumann,
  unitDiagonal,
  whittaker,
} from './grids.js';
import { matting, randomWalker } from './images.js';
import { plainBeam, rubber, thinSheet } from './solids.js';

/**
 * Each has its generator, its size, the power of the size by which its rows grow, and the most iterations that it may take.
 * @type {Record<string, { make: (size: number) => object, size: number, power: number, cap?: number }>}
 */
export const HARD_CASES = {
  thinSheet: { make: thinSheet, size: 100, power: 2 },
  plainBeam: { make: plainBeam, size: 13, power: 3, cap: 90 },
  rubber: { make: rubber, size: 25, power: 3 },
  stokes3d: { make: stokes3d, size: 24, power: 3, cap: 40 },
  meanMultiplier: { make: meanMultiplier, size: 40, power: 3, cap: 30 },
  helmholtz: { make: helmholtz, size: 40, power: 3 },
  curlCurl: { make: curlCurl, size: 27, power: 3 },
  centralConvection: { make: centralConvection, size: 40, power: 3 },
  interiorPenalty: { make: interiorPenalty, size: 80, power: 2 },
  highOrder: { make: highOrder, size: 40, power: 2, cap: 21 },
  flatQuads: { make: flatQuads, size: 256, power: 2, cap: 15 },
  sliverMesh: { make: sliverMesh, size: 256, power: 2, cap: 60 },
  biharmonic: { make: biharmonic, size: 256, power: 2 },
  unitDiagonal: { make: unitDiagonal, size: 256, power: 2, cap: 25 },
  stretchedNeumann: { make: stretchedNeumann, size: 256, power: 2, cap: 7 },
  matting: { make: matting, size: 256, power: 2, cap: 49 },
  randomWalker: { make: randomWalker, size: 256, power: 2, cap: 16 },
  whittaker: { make: whittaker, size: 100_000, power: 1 },
  powerLawGraph: { make: powerLawGraph, size: 200_000, power: 1 },
  pageRank: { make: pageRank, size: 64_000, power: 1, cap: 13 },
};
