import type { Launch } from '../launch.js';
import { refreshLaunch } from './lower-refresh.js';
import type { Memory } from './memory.js';
import type { Refreshed } from './refresher.js';
import { ARRAYS_A_COPY, movesOf, TailConstants } from './tail-constants.js';

/** Carries new values into the copies that one-workgroup tails read. Only a loaded machine knows what those are. */
export function refreshTails(memory: Memory, { arrays, rowSums }: Refreshed): Launch[] {
  const { parts, words } = TailConstants.of(memory);
  const changed = parts.filter(({ of }) => arrays.has(of));
  const launches: Launch[] = [];
  for (let first = 0; first < changed.length; first += ARRAYS_A_COPY) {
    const batch = changed.slice(first, first + ARRAYS_A_COPY);
    const given = batch.map(({ of, rowSumsOf }) => (rowSumsOf ? rowSums.get(rowSumsOf) : arrays.get(of)));
    const moves = movesOf(batch);
    const bound = Array.from({ length: ARRAYS_A_COPY }, (_, n) => [`given${n}`, given[n] ?? given[0]]);
    const buffers = { moves, out: words, ...Object.fromEntries(bound) };
    const job = { shader: 'refresh/tail', count: moves.length / 2, buffers, settings: { arrays: ARRAYS_A_COPY } };
    launches.push(refreshLaunch(job, { factor: 1 }));
  }
  return launches;
}
