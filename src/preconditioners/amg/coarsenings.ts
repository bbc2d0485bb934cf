import { type Reader, variant } from '../../schema.js';
import { type ClassicalOptions, classical } from './classical/classical.js';
import type { Coarsening, Structure } from './coarsening.js';
import type { AggregationOptions } from './plain/options.js';
import { plainAggregation } from './plain/plain-aggregation.js';
import { withRescaling } from './rescaling.js';
import { type SmoothedAggregationOptions, smoothedAggregation } from './smoothed/smoothed-aggregation.js';

/** A way to make coarse levels, with its options. */
export type CoarseningOptions = SmoothedAggregationOptions | AggregationOptions | ClassicalOptions;
/** A coarsening's name, or `{ type, ...options }`. */
export type CoarseningChoice = CoarseningOptions['type'] | CoarseningOptions;

export const COARSENINGS: Record<CoarseningOptions['type'], Coarsening<CoarseningOptions, Structure>> = {
  'smoothed-aggregation': withRescaling(smoothedAggregation),
  aggregation: plainAggregation,
  classical,
};

export const readCoarsening: Reader<CoarseningOptions> = variant(
  Object.keys(COARSENINGS) as CoarseningOptions['type'][],
  (type) => COARSENINGS[type].fields,
);
