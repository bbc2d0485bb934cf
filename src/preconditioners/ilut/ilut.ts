import { toScalar } from '../../matrix/blocks.js';
import { fraction, number } from '../../schema.js';
import type { Definition, Plan } from '../definition.js';
import { buildSweeps, noteRepairs, operatorsOfSweeps, type Sweeps, scheduleSweeps } from '../direct/sweeps.js';
import { regularise, regularisedRowsOf } from '../floating.js';
import type { LuAnalysis } from './analysis.js';
import { factorise } from './lu.js';

/** Threshold ILU with pivoting and a fill-reducing ordering. It needs no diagonal. */
export interface IlutOptions {
  /** Selects this preconditioner. */
  type: 'ilut';
  /** Entries below this fraction of their pivot are dropped. Default: 1e-4. */
  dropTolerance?: number;
  /** The most entries in the factors, as a multiple of A's. Default: 10. */
  maxFill?: number;
}

interface IlutPlan extends Plan {
  readonly sweeps: Sweeps;
  readonly analysis: LuAnalysis;
}

/** ILUT (Saad 1994). */
export const ilut: Definition<IlutOptions, IlutPlan> = {
  fields: () => ({ dropTolerance: fraction, maxFill: number('a number, at least 1', (fill) => fill >= 1) }),
  setUp({ matrix }, { dropTolerance = 1e-4, maxFill = 10 }, { singular, notes }, previous) {
    const A = regularise(toScalar(matrix), regularisedRowsOf(matrix, singular));
    const { analysis, ...factors } = factorise(A, { dropTolerance, maxFill }, previous?.analysis);
    noteRepairs('ILUT', factors.repairedRows, notes);
    const summary = `ILUT(${dropTolerance}, ${maxFill})`;
    return { summary, symmetric: false, sweeps: scheduleSweeps(factors), analysis };
  },
  build: ({ sweeps }) => buildSweeps(sweeps),
  operators: ({ sweeps }) => operatorsOfSweeps(sweeps),
};
