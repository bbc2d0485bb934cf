import { type Operator, operator } from '../../backend/operands.js';
import { toScalar } from '../../matrix/blocks.js';
import type { Csr } from '../../matrix/csr.js';
import { allowsDifferenceForm, looksDefinite, propertiesOf } from '../../matrix/properties.js';
import type { LevelProperties } from '../amg/hierarchy.js';
import type { LevelPlan, SetupContext } from '../definition.js';

/** What a transfer policy makes: the coarse system and both moves. */
export interface CoarseSpace extends Omit<LevelPlan, 'A' | 'smoother'> {
  readonly coarse: Operator;
  readonly coarseProperties: LevelProperties;
  /** Whether R is P's transpose. */
  readonly symmetric: boolean;
  /** Whether a partition shaped it. */
  readonly partitioned?: boolean;
}

/** The coarse space of given matrices, whose coarse system may be of quite another kind than A. */
export function spaceOf(P: Csr, R: Csr, coarse: Csr, symmetric: boolean, { singular }: SetupContext): CoarseSpace {
  const properties = propertiesOf(toScalar(coarse));
  return {
    P: operator(P),
    R: operator(R),
    damping: 1,
    coarse: operator(coarse, allowsDifferenceForm(properties)),
    coarseProperties: { definite: looksDefinite(properties), singular: singular && {} },
    symmetric,
  };
}
