import { gather } from '../../matrix/permute.js';
import { oneOf } from '../../schema.js';
import type { Choice, Definition, Plan, SetupContext } from '../definition.js';
import { communication, exchangeOperators } from './communication.js';
import { inSubdomains, localise, type Subdomains, subdomainUse } from './subdomains.js';

/** Overlapping Schwarz on the solver's `partitions`: each subdomain is solved alone, with zero outside it. */
export interface SchwarzOptions<Inner = Choice> {
  /** Selects this preconditioner. */
  type: 'schwarz';
  /** What solves each subdomain. Default: `'ilu'`. */
  local?: Inner;
  /** Whether the owners' values are kept (Cai and Sarkis 1999), or all are summed. Default: `'restricted'`. */
  variant?: 'restricted' | 'additive';
}

interface SchwarzPlan extends Plan {
  readonly subdomains?: Subdomains;
  readonly local: Plan;
  /** The factor on the sum of the additive variant. */
  readonly weight?: number;
}

/** Additive Schwarz (Dryja and Widlund 1987), and its restricted form (Cai and Sarkis 1999). */
export const schwarz: Definition<SchwarzOptions, SchwarzPlan> = {
  fields: (inner) => ({ local: inner, variant: oneOf(['restricted', 'additive']) }),
  setUp(A, { local: choice = 'ilu', variant = 'restricted' }, context, previous) {
    const { local: blocks, subdomains } = localise(A, context.partition, false, previous?.subdomains);
    const inside = subdomains ? contextWithin(subdomains, context, A.matrix.blockRows) : context;
    const local = context.setUp(blocks, choice, inside, previous?.local);
    // A row that several subdomains correct would be overcorrected, which a Krylov method bears but a smoother does not.
    const weight = subdomains && context.role === 'smoother' ? 1 / Math.max(2, mostSharers(subdomains)) : 1;
    return {
      summary: inSubdomains(`${variant} Schwarz (${local.summary})`, subdomains),
      symmetric: local.symmetric && (variant === 'additive' || !subdomains),
      ...subdomainUse(subdomains),
      subdomains,
      local,
      weight: variant === 'additive' ? weight : undefined,
    };
  },
  build({ subdomains, local, weight }, inner) {
    const [between, solver] = [communication(subdomains), inner(local)];
    return {
      apply(ops, b, x) {
        const v = between.localFor(x, 'v');
        solver.apply(ops, between.copyOwnerToAll(ops, b, 'd'), v);
        if (weight) between.add(ops, v, x, weight);
        else between.keepOwners(ops, v, x);
      },
    };
  },
  operators: ({ subdomains, local, weight }, inner) => [
    ...exchangeOperators(subdomains, weight ? 'add' : 'keepOwners'),
    ...inner(local),
  ],
};

function contextWithin(subdomains: Subdomains, context: SetupContext, blockSize: number): SetupContext {
  const { uniform, rows } = context.scaling;
  return {
    ...context,
    partition: undefined,
    within: subdomains,
    singular: context.singular && {},
    scaling: { uniform, rows: rows && gather(rows, subdomains.origin, blockSize) },
  };
}

function mostSharers({ fromAll: { matrix } }: Subdomains): number {
  return matrix.rowPtr.reduce((most, end, i) => Math.max(most, i > 0 ? end - matrix.rowPtr[i - 1] : 0), 0);
}
