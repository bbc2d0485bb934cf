import { pool } from './pool.js';
import type { Holding } from './workspace.js';

/**
 * Calls a kernel on 0 to `count`, a chunk at a time. Short calls also let an engine switch to its optimised code, which
 * it does not do within one.
 */
export function runChunks(
  { arena, workspace: { threads } }: Holding,
  name: string,
  count: number,
  chunk: number,
  parameters: number[],
  mayShare: boolean,
): void {
  if (mayShare && threads > 1 && count > chunk) {
    pool().run(arena, threads, name, count, chunk, parameters);
    return;
  }
  const kernel = arena.exports[name];
  for (let first = 0; first < count; first += chunk) kernel(first, Math.min(first + chunk, count), 0, ...parameters);
}
