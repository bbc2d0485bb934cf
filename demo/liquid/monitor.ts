import { byId } from '../shell/dom.js';
import { bytes } from '../shell/format.js';
import { fail } from '../shell/page.js';
import type { Jacobi } from '../stage/jacobi.js';
import type { PressureSolver, Work } from '../stage/pressure.js';

/** Figures that change faster than this cannot be read. */
const CAPTION_INTERVAL_MS = 250;

const caption = ({ summary, bytesMoved }: Work): string => `${summary}, ${bytes(bytesMoved)} a frame`;

/**
 * Gives a function to call after each step. It gives Jacobi the bytes of multigrid's latest status, which is all that
 * the page reads back, and never holds up a frame.
 */
export function createMonitor(multigrid: PressureSolver, jacobi: Jacobi): (time: number) => void {
  let reading = false;
  let due = 0;
  const read = async (time: number): Promise<void> => {
    reading = true;
    const work = await multigrid.readWork();
    jacobi.match(work);
    reading = false;
    if (performance.now() < due) return;
    due = performance.now() + CAPTION_INTERVAL_MS;
    byId('multigrid-work').textContent = caption(work);
    byId('jacobi-work').textContent = caption(await jacobi.readWork());
    byId('clock').textContent = `${time.toFixed(1)} s`;
  };
  return (time) => {
    if (!reading) read(time).catch(fail);
  };
}
