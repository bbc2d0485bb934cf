// What AMG can be told about the vectors that A nearly annihilates.
import { isRecord } from '../schema.js';
import { type FlagValues, usageError } from './command.js';
import { readFewColumns, readRows } from './input-file.js';
import type { RawOptions } from './options.js';
import type { Subject } from './system.js';

export const MODE_FLAGS = {
  coordinates: { value: 'FILE', help: "for a solid: each node's position, a row a node" },
  'near-nullspace': { value: 'FILE', help: 'vectors that A maps nearly to zero, as columns' },
} as const;

type ModeFlags = FlagValues<typeof MODE_FLAGS>;

export type Modes = { coordinates: Float64Array } | { nearNullspace: Float64Array[] } | undefined;

/** The modes that the flags name, or else a gallery problem's coordinates. */
export async function loadModes(flags: ModeFlags, subject: Subject): Promise<Modes> {
  const { coordinates, 'near-nullspace': vectors } = flags;
  if (coordinates && vectors) throw usageError('--coordinates and --near-nullspace say the same thing. Give only one.');
  if (vectors) return { nearNullspace: await readFewColumns(vectors, subject.A.rows) };
  if (coordinates) return { coordinates: await readRows(coordinates, subject.A.rows / subject.A.blockSize) };
  return subject.coordinates && { coordinates: subject.coordinates };
}

/** Hands the modes to 'auto' as hints, or to AMG, unless the user chose another preconditioner or other modes. */
export function withModes(options: RawOptions, modes: Modes): RawOptions {
  const { preconditioner = 'auto' } = options;
  if (!modes || !takesModes(options)) return options;
  if (preconditioner === 'auto') return { ...options, ...modes };
  const amg = preconditioner === 'amg' ? { type: 'amg' } : preconditioner;
  if (!isRecord(amg) || amg.type !== 'amg' || !takesModes(amg)) return options;
  return { ...options, preconditioner: { ...amg, ...modes } };
}

function takesModes({ coarsening, nearNullspace, coordinates }: RawOptions): boolean {
  const type = isRecord(coarsening) ? coarsening.type : coarsening;
  return !nearNullspace && !coordinates && (type === undefined || type === 'smoothed-aggregation');
}

/** The options with their modes. A file of modes that nothing would use is an error. */
export async function addModes(options: RawOptions, flags: ModeFlags, subject: Subject): Promise<RawOptions> {
  const result = withModes(options, await loadModes(flags, subject));
  if (result !== options || !(flags.coordinates || flags['near-nullspace'])) return result;
  throw usageError(
    '--coordinates and --near-nullspace are for amg with smoothed aggregation, or auto, and only if the options give neither already. Leave out the file, or the preconditioner.',
  );
}
