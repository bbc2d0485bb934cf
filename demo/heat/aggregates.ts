import type { Hierarchy } from 'vcycle';

export const NO_AGGREGATE = -1;

/** For each coarse level, the unknown there that each cell belongs to. */
export function aggregatesByLevel({ levels }: Hierarchy): Int32Array<ArrayBuffer>[] {
  const maps: Int32Array<ArrayBuffer>[] = [];
  for (const { aggregates } of levels) {
    if (!aggregates) break;
    const finer = maps.at(-1);
    maps.push(finer?.map((unknown) => aggregates[unknown] ?? NO_AGGREGATE) ?? aggregates.slice());
  }
  return maps;
}
