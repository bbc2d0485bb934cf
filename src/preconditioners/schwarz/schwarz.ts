import { oneOf } from '../../schema.js';
import type { Definition, Plan } from '../definition.js';
import type { PreconditionerChoice } from '../table.js';
import { communication } from './communication.js';
import { inSubdomains, localise, type Subdomains } from './subdomains.js';

/** Overlapping Schwarz on the solver's `partitions`: each subdomain is solved alone, with zero outside it. */
export interface SchwarzOptions {
  type: 'schwarz';
  /** Default: `'ilu'`. */
  local?: PreconditionerChoice;
  /** Whether the owners' values are kept (Cai and Sarkis 1999), or all are summed. Default: `'restricted'`. */
  variant?: 'restricted' | 'additive';
}

interface SchwarzPlan extends Plan {
  readonly subdomains?: Subdomains;
  readonly local: Plan;
  /** The factor on the sum of the additive variant. */
  readonly weight?: number;
}

export const schwarz: Definition<SchwarzOptions, SchwarzPlan> = {
  fields: (inner) => ({ local: inner, variant: oneOf(['restricted', 'additive']) }),
  setUp(A, { local: choice = 'ilu', variant = 'restricted' }, setting, previous) {
    const { local: blocks, subdomains } = localise(A, setting, false, previous?.subdomains);
    const inside = subdomains && { partition: undefined, within: subdomains, singular: setting.singular && {} };
    const local = setting.setUp(blocks, choice, { ...setting, ...inside }, previous?.local);
    // A row that several subdomains correct would be overcorrected, which a Krylov method bears but a smoother does not.
    const weight = subdomains && setting.role === 'smoother' ? 1 / Math.max(2, mostSharers(subdomains)) : 1;
    return {
      summary: inSubdomains(`${variant} Schwarz (${local.summary})`, subdomains),
      symmetric: local.symmetric && (variant === 'additive' || !subdomains),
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
};

function mostSharers({ fromAll: { matrix } }: Subdomains): number {
  return matrix.rowPtr.reduce((most, end, i) => Math.max(most, i > 0 ? end - matrix.rowPtr[i - 1] : 0), 0);
}
