import { height } from '../../../matrix/csr.js';
import { invalidOption } from '../../../schema.js';
import type { Coarsening, Structure } from '../coarsening.js';
import { dirichletBlocks, dirichletUnknowns } from '../dirichlet.js';
import { growAggregates } from './growth.js';
import { blockNorms } from './norms.js';
import { type AggregationOptions, fields, settingsOf } from './options.js';
import { strengthGraph } from './strength.js';
import { piecewiseConstant } from './transfer.js';

export interface PlainStructure extends Structure {
  /** 1 for each scalar unknown that its own row fixes, and that gets no coarse correction. */
  readonly dirichlet: Uint8Array;
}

/** Aggregation with piecewise constant transfers (Blatt, Ippisch and Bastian 2012, arXiv 1209.0960). */
export const plainAggregation: Coarsening<AggregationOptions, PlainStructure> = {
  summary: 'plain aggregation',
  fields,
  followsPartition: true,
  analyse({ A, depth, owner, nearNullspace }, options) {
    if (nearNullspace) {
      throw invalidOption(
        "Coarsening 'aggregation' prolongs constants only, so it cannot use nearNullspace or coordinates. " +
          "Try coarsening: 'smoothed-aggregation', which can.",
      );
    }
    const settings = settingsOf(options);
    // Further down, a row with only a diagonal is no boundary condition but a whole part of the domain.
    const dirichlet = depth === 0 ? dirichletUnknowns(A) : new Uint8Array(height(A));
    const graph = strengthGraph(blockNorms(A, settings.norm), dirichletBlocks(dirichlet, A.blockRows), owner, settings);
    return { aggregates: growAggregates(graph, settings), dirichlet };
  },
  transfer: ({ A }, { aggregates, dirichlet }, options) => ({
    ...piecewiseConstant(A, aggregates, dirichlet),
    damping: settingsOf(options).prolongationDamping,
  }),
};
