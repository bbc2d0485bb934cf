import { type Operator, operator } from '../backend/operands.js';
import { toBlocks } from '../matrix/blocks.js';
import type { Csr } from '../matrix/csr.js';
import { allowsDifferenceForm, type Properties, propertiesOf } from '../matrix/properties.js';
import type { Scaling } from '../preconditioners/custom.js';
import { haveSamePattern } from '../preconditioners/reuse.js';
import { pin, withScratch } from '../wasm/scope.js';
import { markFixed, withIdentityRows } from './dirichlet.js';
import { equilibrationsOf } from './equilibration.js';
import { type NullspaceChoice, type Singularities, singularitiesOf } from './nullspace.js';
import { scaledEntries, scalingOf } from './scaling.js';

export interface SystemOptions {
  /** Default: `'auto'`. */
  nullspace?: NullspaceChoice;
  /**
   * The indices of unknowns that are prescribed: x_i = b_i, whatever row i of A holds. Symmetry is kept, and the
   * residual is that of the other rows.
   */
  fixed?: ArrayLike<number>;
  /**
   * Whether the values will change on the GPU. Set-up then also prepares `encode` and `encodeUpdate`, and builds a
   * hierarchy that serves any values on this pattern. Default: false.
   */
  dynamic?: boolean;
}

/** The caller's matrix, what is known about it, and the form in which kernels see it. */
export interface System extends Singularities {
  /** With identity rows for the unknowns that are fixed. */
  readonly entries: Csr;
  /** 1 for each unknown of the option `fixed`. Absent if there is none. */
  readonly isFixed?: Uint8Array;
  /** Whether a set-up must serve other values on this pattern too. */
  readonly dynamic: boolean;
  readonly properties: Properties;
  /** The row weights under which the tolerance must be met too. */
  readonly equilibrations: readonly Float64Array[];
  /** Whether a solve that fails may look for more null vectors. */
  readonly seeksNullVectors: boolean;
  readonly scaling: Scaling;
  /** The scaled entries, in blocks. */
  readonly A: Operator;
}

/**
 * The one analysis of a matrix, which every candidate of the fallback chain shares. `previous` lends its blocks'
 * pattern, and `earlier` is what was found for the values before these.
 */
export function analyse(
  given: Csr,
  blockSize: number,
  { nullspace = 'auto', fixed = [], dynamic = false }: SystemOptions,
  previous?: System,
  earlier?: Properties,
): System {
  const isFixed = markFixed(fixed, given.rows);
  const entries = isFixed ? withIdentityRows(given, isFixed) : given;
  pin(entries);
  const found = propertiesOf(entries, earlier);
  // Values that happen to be symmetric must not win a method that the next ones would break.
  const asymmetry = dynamic && !found.asymmetry && earlier?.asymmetry;
  const properties = asymmetry ? { ...found, asymmetry } : found;
  const scaling = scalingOf(entries, properties, (row) => dynamic && !isFixed?.[row]);
  const blocks =
    blockSize > 1 && previous && haveSamePattern(previous.entries, entries) ? previous.A.matrix : undefined;
  return {
    entries,
    isFixed,
    dynamic,
    properties,
    equilibrations: withScratch(() => equilibrationsOf(entries, properties)),
    ...withScratch(() => singularitiesOf(entries, properties, nullspace)),
    seeksNullVectors: nullspace !== 'none',
    scaling,
    A: operator(
      toBlocks(scaledEntries(entries, scaling), blockSize, blockSize, blocks),
      allowsDifferenceForm(properties),
    ),
  };
}
