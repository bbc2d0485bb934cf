import type { Progress } from '../node.js';

const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** Runs `work` with a callback that keeps one line of a terminal up to date. With no terminal, there is no callback. */
export async function withProgress<T>(
  label: string,
  work: (onProgress?: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work();
  // A line that wrapped could not be erased.
  const draw = (text: string): unknown => stderr.write(ERASE_LINE + text.slice(0, (stderr.columns || Infinity) - 1));
  let drawnAt = Number.NEGATIVE_INFINITY;
  draw(label);
  try {
    return await work((progress) => {
      if (progress.phase === 'setup') draw(`${label}: ${progress.step}`);
      else if (performance.now() - drawnAt >= REDRAW_MS) {
        drawnAt = performance.now();
        draw(`${label}: iteration ${progress.iterations}, residual ${progress.residual.toExponential(1)}`);
      }
    });
  } finally {
    draw('');
  }
}
