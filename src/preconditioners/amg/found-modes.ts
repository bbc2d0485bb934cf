// The near-null vectors of a definite matrix in blocks, where the caller gives none.
import { type Csr, isScalar } from '../../matrix/csr.js';
import { blockModes } from './block-modes.js';
import type { NearNullspace } from './coarsening.js';
import { rigidBodyModes } from './near-nullspace.js';
import { findPositions, looksSolid } from './positions.js';
import { sampleRowSums } from './row-sums.js';

const SAMPLED_NODES = 64;

interface Found {
  /** Absent for the constant of each unknown in a block. */
  readonly nearNullspace?: NearNullspace;
  readonly positions?: Float64Array;
}

/** An update keeps the positions that were found `earlier`, as it does those that are given. */
export function findNearNullspace(A: Csr, earlier?: Found): Found {
  if (isScalar(A)) return {};
  const sample = sampleRowSums(A, SAMPLED_NODES);
  const positions = earlier ? earlier.positions : looksSolid(A, sample) ? findPositions(A) : undefined;
  return { positions, nearNullspace: positions ? rigidBodyModes(A, positions) : blockModes(A, sample) };
}
