// What the caller knows of the vectors that A nearly annihilates.
import type { Csr } from '../matrix/csr.js';
import { findNodes } from '../matrix/nodes.js';
import { gather } from '../matrix/permute.js';
import { type Properties, propertiesOf } from '../matrix/properties.js';
import { readNumbers, readVectors } from '../preconditioners/amg/near-nullspace.js';
import { coarseningOf } from '../preconditioners/amg/options.js';
import type { Plan } from '../preconditioners/definition.js';
import { type Subset, submatrix, subset } from '../preconditioners/schur/blocks.js';
import { findConstraints } from '../preconditioners/schur/constraints.js';
import type { PreconditionerChoice, PreconditionerOptions } from '../preconditioners/table.js';
import { type Fields, invalidOption } from '../schema.js';
import { withScratch } from '../wasm/scope.js';

/** What you know of the problem that helps algebraic multigrid. */
export interface Hints {
  /** Each node's x, y (and z), one node after another, from which AMG gets a solid's rigid-body modes. */
  coordinates?: ArrayLike<number>;
  /** Vectors that A nearly annihilates, for AMG. */
  nearNullspace?: readonly ArrayLike<number>[];
}

export const HINT_FIELDS: Fields<Hints> = { coordinates: readNumbers, nearNullspace: readVectors };

/** The hints that can be used, as options of AMG. Or else a note on why there are none. */
export interface UsableHints {
  /** For `A`, in its numbering. */
  readonly hints?: Hints;
  /** For the primary block of a saddle point or a bordered matrix. */
  readonly primaryHints?: Hints;
  readonly note?: string;
}

/** For a matrix in blocks of `size`, with its unknowns in `order`. */
export function hintsFor(given: Hints, K: Csr, properties: Properties, size: number, order?: Int32Array): UsableHints {
  if (given.nearNullspace && given.coordinates)
    throw invalidOption('Give either nearNullspace or coordinates, not both.');
  if (!modesOf(given)) return {};
  const fitsWhole = properties.oneSign && (given.coordinates ?? given.nearNullspace?.[0])?.length === K.rows;
  const found = fitsWhole ? undefined : findConstraints(K, properties);
  if (!found) return wholeHints(given, K.rows, size, order);
  const constraints = new Set(found.constraints);
  return withScratch(() =>
    primaryHints(
      given,
      K,
      subset(K.rows, (i) => !constraints.has(i)),
    ),
  );
}

function wholeHints(
  { coordinates, nearNullspace }: Hints,
  rows: number,
  size: number,
  order?: Int32Array,
): UsableHints {
  if (!coordinates) return { hints: { nearNullspace: restricted(nearNullspace, rows, order) } };
  const { length } = coordinates;
  if (length === rows && (size === 2 || size === 3)) return { hints: { coordinates } };
  // They may be those of each unknown of a scalar problem, or of the nodes of a shell.
  if (![rows, 2 * rows, 3 * rows, size > 3 && (3 * rows) / size].includes(length)) {
    throw invalidOption(
      `coordinates has length ${length}, but a solid with ${rows} unknowns needs ${rows}: x, y (and z) of each node that has unknowns.`,
    );
  }
  return {
    note: `Option coordinates has no effect: it takes blocks of 2 or 3 and a coordinate for each unknown, but there are ${length} for ${rows} unknowns in blocks of ${size}. Give a solid its blockSize, or use nearNullspace.`,
  };
}

function primaryHints({ coordinates, nearNullspace }: Hints, K: Csr, primary: Subset): UsableHints {
  const rows = primary.members.length;
  if (!coordinates) {
    const fit = nearNullspace?.every(({ length }) => length === rows);
    return {
      primaryHints: { nearNullspace: fit ? nearNullspace : restricted(nearNullspace, K.rows, primary.members) },
    };
  }
  const A = submatrix(K, primary, primary);
  if (coordinates.length === rows && findNodes(A, propertiesOf(A), true)) return { primaryHints: { coordinates } };
  return {
    note: `Option coordinates has no effect: it takes a coordinate for each of the ${rows} unknowns that are not constraints, in coupled nodes of 2 or 3. There are ${coordinates.length}.`,
  };
}

/** The chosen entries of vectors that must each have `rows`. */
const restricted = (vectors: Hints['nearNullspace'], rows: number, chosen?: Int32Array): Hints['nearNullspace'] =>
  vectors?.map((v, k) => {
    if (v.length === rows) return chosen ? gather(Float64Array.from(v), chosen) : v;
    throw invalidOption(`nearNullspace[${k}] has length ${v.length}, but the matrix has ${rows} rows.`);
  });

/** Hands the hints to AMG by smoothed aggregation, unless it has its own. Returns `choice` if it does not take them. */
export function withHints(choice: PreconditionerChoice, { hints, primaryHints }: UsableHints): PreconditionerChoice {
  const options = choice === 'amg' || choice === 'schur' ? ({ type: choice } as PreconditionerOptions) : choice;
  if (typeof options === 'string' || !('type' in options)) return choice;
  if (options.type === 'schur' && !options.constraints) {
    const { primary = 'amg' } = options;
    const hinted = withHints(primary, { hints: primaryHints });
    return hinted === primary ? choice : { ...options, primary: hinted };
  }
  if (!hints || options.type !== 'amg') return choice;
  const takesThem = coarseningOf(options).type === 'smoothed-aggregation' && !modesOf(options);
  return takesThem ? { ...options, ...hints } : choice;
}

/** For hints that a preconditioner did not take. That is no error, since a program may pass them to any. */
export function notesOnUnusedHints({ hints, primaryHints }: UsableHints, { summary }: Plan): string[] {
  const unused = hints ?? primaryHints;
  if (!unused) return [];
  const where = hints ? '' : ", as the primary of 'schur' with no option constraints";
  return [
    `Option ${Object.keys(unused)} has no effect on this preconditioner (${summary}): it is for smoothed aggregation that has no coordinates or nearNullspace of its own${where}.`,
  ];
}

const modesOf = ({ coordinates, nearNullspace }: Hints): unknown => coordinates ?? nearNullspace;
