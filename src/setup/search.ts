import { METHODS } from '../krylov/methods.js';
import type { StrategyOptions } from '../strategy/candidates.js';
import type { PartitionOptions } from '../system/partitions.js';
import type { Search } from '../system/system.js';

/** The structure that can go with what the caller has asked for. */
export function searchFor(
  { preconditioner = 'auto', method = 'auto', partitions }: StrategyOptions & PartitionOptions,
  hasNoFrames = false,
): Search {
  if (preconditioner !== 'auto') return {};
  return {
    // Owners are given for the caller's block rows.
    nodes: typeof partitions !== 'object',
    // A frame would have to weigh b and new values in f32, and so would judge another system than the caller's.
    rowWeights: hasNoFrames && (method === 'auto' || !METHODS[method].needsSymmetry),
  };
}
