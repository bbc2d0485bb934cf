import type { Progress } from '../node.js';

const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** Runs `work` with a callback that keeps one line of a terminal up to date. With no terminal, there is no callback. */
export async function withProgress<T>(work: (onProgress?: (progress: Progress) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work();
  let drawnAt = Number.NEGATIVE_INFINITY;
  try {
    return await work((progress) => {
      if (progress.phase !== 'solve') return;
      const { iterations, residual } = progress;
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      stderr.write(`${ERASE_LINE}iteration ${iterations}, residual ${residual.toExponential(1)}`);
    });
  } finally {
    stderr.write(ERASE_LINE);
  }
}
