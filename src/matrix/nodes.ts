// The unknowns that belong together, in a matrix that was given without a block size.

import { once } from '../wasm/call.js';
import { withScratch, zeros } from '../wasm/scope.js';
import { type Csr, range } from './csr.js';
import { isDominant, PENALTY, type Properties } from './properties.js';

export interface Nodes {
  /** The unknowns of each. */
  readonly size: number;
  /** Whether all first unknowns come before all second ones, and so on. If not, a node's unknowns are consecutive. */
  readonly byComponent?: boolean;
}

/** What a sample of the rows says for one way to group them. */
interface Grouping extends Nodes {
  /** The nodes that a node is coupled to, and the share of them that each of its rows reaches. */
  readonly neighbours: number;
  readonly agreement: number;
  /** Whether every entry of its blocks is stored. */
  readonly isFull: boolean;
  /** Whether the rows are coupled to other components, and would not be mostly zeros in blocks. */
  readonly isPossible: boolean;
  /** Whether the values are those of a system of equations. */
  readonly isSystem: boolean;
}

/** Enough for a vote in which the nodes beside a support are outnumbered. */
const SAMPLES = 48;
/** Cubic discontinuous elements have 16 unknowns on a square. Larger blocks cost more than they bring. */
const LARGEST_NODE = 16;
/** Those elements, and lattices of springs, store 3 or 4 values in blocks for each that is not zero. */
const MOST_FILL = 5;
/** A spring along an axis reaches its neighbour in one row of three. The rows of larger nodes are alike. */
const LEAST_AGREEMENT = 0.5;
const MAJORITY = 0.6;
/** Half of a node has twice its neighbours, but for the boundary. */
const FEWER = 0.6;
/** Two groupings that differ by less than this factor differ only by their samples. */
const ALIKE = 0.85;

/**
 * Nodes show in the pattern: their rows reach the same few nodes. So do those of high-order elements, so the values
 * must agree: the constant of one component, such as a translation, has to be a null vector of the others' rows.
 * `hasCoordinates` says that there is a coordinate for each unknown. Then nodes of 2 or 3 need only fit the pattern.
 */
export function findNodes(A: Csr, properties: Properties, hasCoordinates: boolean): Nodes | undefined {
  // Only AMG gains from blocks, and it needs none for rows like those of diffusion.
  if (!properties.oneSign || (isDominant(properties) && !hasCoordinates)) return undefined;
  const groupings: Grouping[] = [];
  for (let size = 2; size <= Math.min(A.rows, hasCoordinates ? 3 : LARGEST_NODE); size++)
    if (A.rows % size === 0) groupings.push(survey(A, size, false), survey(A, size, true));
  const possible = groupings.filter((grouping) => grouping.isPossible && isAligned(A, grouping));
  const best =
    bestOf(possible.filter(({ isSystem }) => isSystem)) ??
    bestOf(possible.filter(({ agreement }) => hasCoordinates && agreement > ALIKE));
  return best && { size: best.size, byComponent: best.byComponent };
}

/** A band or a wide stencil falls into groups just as well if they begin one row later. */
const isAligned = (A: Csr, { size, byComponent, neighbours }: Grouping): boolean =>
  byComponent || neighbours < ALIKE * survey(A, size, false, 1).neighbours;

/** Part of a node has more neighbours than the whole, and two nodes together have no fewer, or agree less. */
function bestOf([best, ...larger]: Grouping[]): Grouping | undefined {
  for (const other of larger) {
    const fitsAsWell = other.agreement > ALIKE * best.agreement && (other.isFull || !best.isFull);
    if (fitsAsWell && other.neighbours < FEWER * best.neighbours) best = other;
  }
  return best;
}

function survey(A: Csr, size: number, byComponent: boolean, shift = 0): Grouping {
  const [counts, coupled, cancelled] = [6, size, size].map((length) => new Int32Array(length));
  withScratch(() => {
    const scratch = [zeros(Int32Array, A.rows / size), zeros(Float64Array, 2 * size)] as const;
    once('surveyNodes', A, size, byComponent, shift, SAMPLES, PENALTY, ...scratch, counts, coupled, cancelled);
  });
  const [rows, entries, reached, neighbours, summingToZero, coupledRows] = counts;
  const [agreement, fill] = [reached / neighbours, (size * neighbours) / entries];
  const hasTranslation = coupled.some((count, c) => count > SAMPLES / 2 && cancelled[c] > MAJORITY * count);
  // A scalar grid has full blocks too, if it is two points thick or a mere line of them.
  const mayBeThinGrid = size === 2 || neighbours <= 3 * rows;
  return {
    size,
    byComponent,
    neighbours: neighbours / rows,
    agreement,
    isFull: fill === 1,
    isPossible: agreement >= (size <= 3 ? LEAST_AGREEMENT : ALIKE) && fill <= MOST_FILL && coupledRows > rows / 2,
    // Scaled or turned unknowns hide the translations. Full blocks then do, unless all ones serves as a null vector.
    isSystem: hasTranslation || (fill === 1 && summingToZero < rows / size / 2 && !mayBeThinGrid),
  };
}

/** The caller's number of each unknown, node by node. Absent where it is the same. */
export const orderByNode = (rows: number, { size, byComponent }: Nodes): Int32Array | undefined =>
  byComponent ? range(rows).map((k) => (k % size) * (rows / size) + Math.floor(k / size)) : undefined;

export const noteOnNodes = ({ size, byComponent }: Nodes): string =>
  `The unknowns were found to come in blocks of ${size}${byComponent ? ', numbered by component' : ''}.`;
