import { type Reader, variant } from '../../schema.js';
import type { Coarsening, Structure } from './coarsening.js';
import { type SmoothedAggregationOptions, smoothedAggregation } from './smoothed/smoothed-aggregation.js';

export type CoarseningOptions = SmoothedAggregationOptions;
export type CoarseningChoice = CoarseningOptions['type'] | CoarseningOptions;

export const COARSENINGS: Record<CoarseningOptions['type'], Coarsening<CoarseningOptions, Structure>> = {
  'smoothed-aggregation': smoothedAggregation,
};

export const readCoarsening: Reader<CoarseningOptions> = variant(
  Object.keys(COARSENINGS) as CoarseningOptions['type'][],
  (type) => COARSENINGS[type].fields,
);
