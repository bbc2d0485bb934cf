// What the caller knows of the vectors that A nearly annihilates.
import { gather } from '../matrix/permute.js';
import { readNumbers, readVectors } from '../preconditioners/amg/near-nullspace.js';
import { coarseningOf } from '../preconditioners/amg/options.js';
import type { Plan } from '../preconditioners/definition.js';
import type { PreconditionerChoice } from '../preconditioners/table.js';
import { type Fields, invalidOption } from '../schema.js';

export interface Hints {
  /** Each node's x, y (and z), one node after another, from which AMG gets a solid's rigid-body modes. */
  coordinates?: ArrayLike<number>;
  /** Vectors that A nearly annihilates, for AMG. */
  nearNullspace?: readonly ArrayLike<number>[];
}

export const HINT_FIELDS: Fields<Hints> = { coordinates: readNumbers, nearNullspace: readVectors };

/** The hints for the matrix in blocks of `size`, with its unknowns in `order`. Or else a note on why there are none. */
export function hintsFor(
  { coordinates, nearNullspace }: Hints,
  rows: number,
  size: number,
  order?: Int32Array,
): { hints?: Hints; note?: string } {
  if (nearNullspace && coordinates) throw invalidOption('Give either nearNullspace or coordinates, not both.');
  if (nearNullspace) {
    const vectors = nearNullspace.map((v, k) => {
      if (v.length === rows) return order ? gather(Float64Array.from(v), order) : v;
      throw invalidOption(`nearNullspace[${k}] has length ${v.length}, but the matrix has ${rows} rows.`);
    });
    return { hints: { nearNullspace: vectors } };
  }
  if (!coordinates) return {};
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

/** Hands the hints to AMG by smoothed aggregation, unless it has its own. */
export function withHints(choice: PreconditionerChoice, hints?: Hints): PreconditionerChoice {
  const options = choice === 'amg' ? { type: choice } : choice;
  if (!hints || typeof options === 'string' || !('type' in options) || options.type !== 'amg') return choice;
  const takesThem = coarseningOf(options).type === 'smoothed-aggregation' && !modesOf(options);
  return takesThem ? { ...options, ...hints } : choice;
}

/** Hints that are not used are no error, since a program may pass them to any preconditioner. */
export function notesOnHints(choice: PreconditionerChoice, hints: Hints | undefined, { summary }: Plan): string[] {
  if (!hints || modesOf(choice as Hints) === modesOf(hints)) return [];
  return [
    `Option ${Object.keys(hints)} has no effect on this preconditioner (${summary}): it is for smoothed aggregation with no modes of its own.`,
  ];
}

const modesOf = ({ coordinates, nearNullspace }: Hints): unknown => coordinates ?? nearNullspace;
