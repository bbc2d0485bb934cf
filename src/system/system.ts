import { type Operator, operator } from '../backend/operands.js';
import { toBlocks } from '../matrix/blocks.js';
import type { Csr } from '../matrix/csr.js';
import { findNodes, type Nodes, noteOnNodes, orderByNode } from '../matrix/nodes.js';
import { permute } from '../matrix/permute.js';
import { allowsDifferenceForm, type Properties, propertiesOf } from '../matrix/properties.js';
import type { Scaling } from '../preconditioners/custom.js';
import { haveSamePattern } from '../preconditioners/reuse.js';
import { pin, withScratch } from '../wasm/scope.js';
import { NOTE_ON_WEIGHTS, symmetrised, type Weighted } from './detailed-balance.js';
import { markFixed, withIdentityRows } from './dirichlet.js';
import { equilibrationsOf } from './equilibration.js';
import { type Hints, hintsFor, type UsableHints } from './hints.js';
import { type NullspaceChoice, type Singularities, singularitiesOf } from './nullspace.js';
import { scaledEntries, scalingOf } from './scaling.js';
import { noteOnTriangle } from './triangle.js';

/** What the matrix alone does not say about the system. */
export interface SystemOptions extends Hints {
  /**
   * The vectors that a singular A maps to zero. Default: `'auto'`, which finds each connected part whose rows sum to
   * zero.
   */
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
export interface System extends Singularities, Omit<UsableHints, 'note'> {
  /** With identity rows for the unknowns that are fixed. */
  readonly entries: Csr;
  /** As the caller gave it. */
  readonly blockSize: number;
  /** 1 for each unknown of the option `fixed`. Absent if there is none. */
  readonly isFixed?: Uint8Array;
  /** Whether a set-up must serve other values on this pattern too. */
  readonly dynamic: boolean;
  /** Of the entries with their `rowWeights`, which is what methods and preconditioners see. */
  readonly properties: Properties;
  /** The row weights under which the tolerance must be met too. */
  readonly equilibrations: readonly Float64Array[];
  /** Whether a solve that fails may look for more null vectors. */
  readonly seeksNullVectors: boolean;
  /** Present where the entries are not symmetric, but are so with each row multiplied by its weight. */
  readonly rowWeights?: Float64Array;
  readonly scaling: Scaling;
  /** Present where the blocks of `A` were found, not given. */
  readonly nodes?: Nodes;
  /** Where they were numbered by component: the caller's number of each unknown of `A`. All else is in the caller's. */
  readonly order?: Int32Array;
  /** What was found, and why a hint was set aside. */
  readonly notes: readonly string[];
  /** Present where the caller may have given half of a symmetric matrix. */
  readonly triangleNote?: string;
  /** The weighted and scaled entries, in blocks. */
  readonly A: Operator;
}

/** What `analyse` may look for. A preconditioner that the caller names sees the matrix as it was given. */
export interface Search {
  readonly nodes?: boolean;
  readonly rowWeights?: boolean;
}

/**
 * The one analysis of a matrix, which every candidate of the fallback chain shares. `previous` lends its blocks, and
 * `earlier` is what was found for the values before these.
 */
export function analyse(
  given: Csr,
  blockSize: number,
  options: SystemOptions,
  previous?: System,
  earlier?: Properties,
  search: Search = {},
): System {
  const { nullspace = 'auto', fixed = [], dynamic = false, coordinates } = options;
  const { rows } = given;
  const isFixed = markFixed(fixed, rows);
  const entries = isFixed ? withIdentityRows(given, isFixed) : given;
  pin(entries);
  const found = propertiesOf(entries, earlier);
  // Values that happen to be symmetric must not win a method that the next ones would break.
  const asymmetry = dynamic && !found.asymmetry && earlier?.asymmetry;
  const own = asymmetry ? { ...found, asymmetry } : found;
  const weighted: Weighted = (search.rowWeights && !dynamic && symmetrised(entries, own)) || {
    entries,
    properties: own,
  };
  const { properties, weights: rowWeights } = weighted;
  const scaling = scalingOf(weighted.entries, properties, (row) => dynamic && !isFixed?.[row]);

  const lender = previous && haveSamePattern(previous.entries, entries) ? previous : undefined;
  const seeksNodes = search.nodes && blockSize === 1 && !lender;
  const nodes = seeksNodes ? findNodes(entries, properties, coordinates?.length === rows) : lender?.nodes;
  const order = nodes && (lender?.order ?? orderByNode(rows, nodes));
  const size = nodes?.size ?? blockSize;
  const { note, ...hints } = hintsFor(options, entries, properties, size, order);
  const blocks = withScratch(() => {
    const scaled = scaledEntries(weighted.entries, scaling);
    return toBlocks(order ? permute(scaled, order) : scaled, size, size, lender?.A.matrix);
  });
  const triangleNote = noteOnTriangle(given);
  return {
    entries,
    blockSize,
    isFixed,
    dynamic,
    properties,
    equilibrations: withScratch(() => equilibrationsOf(entries, own)),
    ...withScratch(() => singularitiesOf(entries, own, nullspace)),
    seeksNullVectors: nullspace !== 'none',
    rowWeights,
    scaling,
    nodes,
    order,
    ...hints,
    notes: [nodes && noteOnNodes(nodes), rowWeights && NOTE_ON_WEIGHTS, note, triangleNote].filter(
      (text) => text !== undefined,
    ),
    triangleNote,
    A: operator(blocks, allowsDifferenceForm(properties)),
  };
}
