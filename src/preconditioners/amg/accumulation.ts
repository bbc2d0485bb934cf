import type { Partition } from '../../graph/index-sets.js';

/** How subdomains merge on coarse levels, once they hold fewer unknowns each than coarsening aims for in all. */
export const ACCUMULATIONS = {
  none: (): number => 1,
  'at-once': (parts: number): number => parts,
  /** Neighbouring numbers are neighbouring subdomains, so they merge in pairs, as often as it takes. */
  successive: (parts: number, worthwhile: number): number => 2 ** Math.ceil(Math.log2(parts / worthwhile)),
} satisfies Record<Accumulation, unknown>;

/** How subdomains merge on coarse levels: never, all into one, or in pairs. */
export type Accumulation = 'none' | 'at-once' | 'successive';

export function accumulate(
  partition: Partition,
  unknowns: number,
  target: number,
  mode: Accumulation,
): Partition | undefined {
  const parts = partition.owner.reduce((most, owner) => Math.max(most, owner + 1), 0);
  const worthwhile = Math.max(1, Math.floor(unknowns / target));
  const merged = parts > worthwhile ? ACCUMULATIONS[mode](parts, worthwhile) : 1;
  return merged >= parts
    ? undefined
    : { ...partition, owner: partition.owner.map((owner) => Math.floor(owner / merged)) };
}
