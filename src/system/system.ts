import { type Operator, operator } from '../backend/operands.js';
import { toBlocks } from '../matrix/blocks.js';
import type { Csr } from '../matrix/csr.js';
import { allowsDifferenceForm, type Properties, propertiesOf } from '../matrix/properties.js';
import type { Scaling } from '../preconditioners/custom.js';
import { type NullspaceChoice, type Singularities, singularitiesOf } from './nullspace.js';
import { scaledEntries, scalingOf } from './scaling.js';

export interface SystemOptions {
  /** Default: `'auto'`. */
  nullspace?: NullspaceChoice;
}

/** The caller's matrix, what is known about it, and the form in which kernels see it. */
export interface System extends Singularities {
  readonly entries: Csr;
  readonly properties: Properties;
  readonly scaling: Scaling;
  /** The scaled entries, in blocks. */
  readonly A: Operator;
}

/** The one analysis of a matrix, which every candidate of the fallback chain shares. */
export function analyse(entries: Csr, blockSize: number, { nullspace = 'auto' }: SystemOptions): System {
  const properties = propertiesOf(entries);
  const scaling = scalingOf(entries, properties);
  return {
    entries,
    properties,
    ...singularitiesOf(entries, properties.dirichlet, nullspace),
    scaling,
    A: operator(toBlocks(scaledEntries(entries, scaling), blockSize), allowsDifferenceForm(properties)),
  };
}
