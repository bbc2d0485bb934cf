import type { Inverse } from '../../backend/inverse.js';
import type { Operator } from '../../backend/operands.js';
import { scaled } from '../../matrix/vectors.js';
import { oneOf, positive, whole } from '../../schema.js';
import { cannotRefresh, type Definition, type OwnPart, type Plan, type SetupContext } from '../definition.js';
import { isMulticolour, nameOf, type Ordering, readOrdering, sequenceOf } from '../ordering.js';
import { communication, exchangeOperators } from '../schwarz/communication.js';
import { inSubdomains, localise, type Subdomains, subdomainUse } from '../schwarz/subdomains.js';
import {
  exactSolves,
  type Factors,
  jacobiSolves,
  repairNote,
  type Schedules,
  scheduleFactors,
  schedulesOf,
  type TriangularIteration,
  triangularIteration,
} from './factors.js';
import { eliminate, MODIFICATIONS, type Modification } from './numeric.js';
import { refreshFactors } from './refresh.js';
import { type FactorPattern, type FillRule, factorPattern } from './symbolic.js';
import { type Triangles, trianglesOf } from './triangles.js';

/** Diagonal ILU: an ILU(0) that changes only the pivots. */
export interface DiluOptions {
  /** Selects this preconditioner. */
  type: 'dilu';
  /** A factor on the result. Default: 1. */
  omega?: number;
  /** The order in which the rows are taken. Default: `'red-black'`. */
  ordering?: Ordering;
}

/** Incomplete LU factorisation, with fill up to a level. */
export interface IluOptions extends Omit<DiluOptions, 'type'> {
  /** Selects this preconditioner. */
  type: 'ilu';
  /** The highest level of fill that is kept. Default: 0. */
  fill?: number;
  /** How levels of fill are counted. `'generation'` is DUNE's way, and differs from `fill: 2` on. Default: `'sum'`. */
  fillRule?: FillRule;
  /** How the pivots make up for what is dropped. Default: `'none'`. */
  modified?: Modification;
  /** Jacobi iterations in place of each exact triangular solve. Default: the exact solves. */
  triangularSweeps?: number;
}

export interface IluPlan extends Plan {
  readonly subdomains?: Subdomains;
  readonly pattern: FactorPattern;
  readonly triangles: Triangles;
  readonly schedules: Schedules;
  readonly factors: Factors;
  readonly omega: number;
  /** Present where Jacobi iterations replace the exact solves. */
  readonly iteration?: TriangularIteration;
  /** Whether the GPU can repeat the factorisation, in a dispatch for each of a few colours. */
  readonly refreshable: boolean;
}

function setUp(
  A: Operator,
  options: Omit<IluOptions, 'type'> & { type: string },
  context: SetupContext,
  previous?: IluPlan,
): OwnPart<IluPlan> {
  const { type, omega = 1, ordering, fill = 0, fillRule, modified = 'none', triangularSweeps } = options;
  const name = type === 'dilu' ? 'DILU' : `ILU(${fill})`;
  const { local, subdomains } = localise(A, context.partition, true, previous?.subdomains);
  const within = subdomains ?? context.within;
  const pattern =
    previous?.pattern ??
    factorPattern(local.matrix, sequenceOf(local.matrix, ordering, { ...context, within }), fill, fillRule);
  const triangles = previous?.triangles ?? trianglesOf(pattern);
  const schedules = previous?.schedules ?? schedulesOf(triangles, pattern.sequence);
  const kind = type === 'dilu' ? 'diagonal' : modified;
  const { lower, upper, W, repaired } = eliminate(local.matrix, pattern, triangles, schedules.forward, kind);
  if (repaired.length > 0) {
    const note = repairNote(
      name,
      repaired.map((row) => within?.origin[row] ?? row),
      W.size > 1 ? 'block row' : 'row',
    );
    context.notes.push(`${note} If convergence is poor, try { type: 'ilut' }, which pivots.`);
  }
  if (omega !== 1) {
    scaled(W.values, omega, W.values);
    scaled(upper.values, 1 / omega, upper.values);
  }
  const factors = scheduleFactors(lower, upper, W, schedules);
  return {
    summary: inSubdomains(`${modified === 'none' ? '' : 'modified '}${name}, ${nameOf(ordering)}`, subdomains),
    symmetric: !context.partition?.overlap,
    ...subdomainUse(subdomains),
    subdomains,
    pattern,
    triangles,
    schedules,
    factors,
    omega,
    iteration: triangularSweeps ? triangularIteration(factors, triangularSweeps) : undefined,
    refreshable: !subdomains && fill === 0 && modified === 'none' && isMulticolour(ordering),
  };
}

/** With subdomains this is OPM's two-step scheme: each triangular solve is local, and its result is made consistent. */
function build({ subdomains, factors, iteration }: IluPlan): Inverse {
  const solves = iteration ? jacobiSolves(iteration, factors.W) : exactSolves(factors);
  const between = communication(subdomains);
  return {
    apply(ops, b, x) {
      const y = between.localFor(x, 'y');
      solves.forward(ops, between.copyOwnerToAll(ops, b, 'd'), y);
      between.keepOwners(ops, y, x);
      solves.backward(ops, between.copyOwnerToAll(ops, x, 'y'));
      between.keepOwners(ops, y, x);
    },
  };
}

function operators({ subdomains, factors, iteration }: IluPlan): Operator[] {
  const { lower, upper } = iteration ?? factors;
  return [lower, upper, ...exchangeOperators(subdomains)];
}

/** The diagonal ILU (Pommerell 1992). */
export const dilu: Definition<DiluOptions, IluPlan> = {
  fields: () => ({ omega: positive, ordering: readOrdering }),
  setUp,
  build,
  operators,
};

/** Incomplete LU (Meijerink and van der Vorst 1977), with levels of fill (Watts 1981) or modified (Gustafsson 1978). */
export const ilu: Definition<IluOptions, IluPlan> = {
  setUp,
  build,
  operators,
  fields: (inner) => ({
    ...dilu.fields(inner),
    fill: whole(0),
    fillRule: oneOf(['sum', 'generation']),
    modified: oneOf(MODIFICATIONS),
    triangularSweeps: whole(1, 10000),
  }),
  refresh(plan, { refresher }) {
    if (!plan.refreshable) throw cannotRefresh(plan);
    refreshFactors(plan.A.matrix, plan.pattern, plan.factors, plan.omega, refresher);
  },
};
