import { METHODS } from '../krylov/methods.js';
import type { StrategyOptions } from '../strategy/candidates.js';
import type { PartitionOptions } from '../system/partitions.js';
import type { Search } from '../system/system.js';

/** The structure that can go with what the caller has asked for. */
export function searchFor(
  { preconditioner = 'auto', method = 'auto', partitions }: StrategyOptions & PartitionOptions,
  isForSolver = false,
): Search {
  if (preconditioner !== 'auto') return {};
  return {
    // Owners are given for the caller's block rows.
    nodes: typeof partitions !== 'object',
    // A method that the caller names must suit the matrix as it was given.
    rowWeights: isForSolver && (method === 'auto' || !METHODS[method].needsSymmetry),
  };
}
