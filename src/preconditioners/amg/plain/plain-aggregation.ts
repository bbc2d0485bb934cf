import { height } from '../../../matrix/csr.js';
import { invalidOption } from '../../../schema.js';
import type { Coarsening, Structure } from '../coarsening.js';
import { dirichletBlocks, dirichletUnknowns, refreshFreeUnknowns } from '../dirichlet.js';
import { growAggregates } from './growth.js';
import { blockNorms } from './norms.js';
import { type AggregationOptions, fields, settingsOf } from './options.js';
import { strengthGraph } from './strength.js';
import { piecewiseConstant } from './transfer.js';

export interface PlainStructure extends Structure {
  /** 1 for each scalar unknown that its own row fixes, and that gets no coarse correction. */
  readonly dirichlet: Uint8Array;
  /** Whether it is the finest level, on which other values may bring more such unknowns. */
  readonly isFinest: boolean;
}

/** Aggregation with piecewise constant transfers (Blatt, Ippisch and Bastian 2012, arXiv 1209.0960). */
export const plainAggregation: Coarsening<AggregationOptions, PlainStructure> = {
  summary: 'plain aggregation',
  fields,
  followsPartition: true,
  servesOtherValues: true,
  analyse({ A, model, depth, owner, nearNullspace }, options) {
    if (nearNullspace) {
      throw invalidOption(
        "Coarsening 'aggregation' keeps only constants on its coarse levels, so it cannot use nearNullspace or coordinates. " +
          "Try coarsening: 'smoothed-aggregation', which can.",
      );
    }
    const settings = settingsOf(options);
    // Further down, a row with only a diagonal is no boundary condition but a whole part of the domain.
    const dirichlet = depth === 0 && !model ? dirichletUnknowns(A) : new Uint8Array(height(A));
    const graph = strengthGraph(
      blockNorms(model ?? A, settings.norm),
      dirichletBlocks(dirichlet, A.blockRows),
      owner,
      settings,
    );
    return { aggregates: growAggregates(graph, settings), dirichlet, isFinest: depth === 0 };
  },
  transfer({ A, model, isUpdate }, { aggregates, dirichlet, isFinest }, options) {
    const dirichletNow = isFinest && (model || isUpdate) ? dirichletUnknowns(A) : undefined;
    return {
      ...piecewiseConstant(A, aggregates, dirichlet, dirichletNow),
      damping: settingsOf(options).prolongationDamping,
    };
  },
  refresh({ A, structure, transfer: { P, R } }, refresher) {
    if (!structure.isFinest) return;
    const free = refreshFreeUnknowns(A.matrix, refresher);
    // P has one entry for each unknown that R lists.
    refresher.gather(free, R.colIdx.slice().sort(), refresher.target(P.values));
    refresher.gather(free, R.colIdx, refresher.target(R.values));
  },
};
