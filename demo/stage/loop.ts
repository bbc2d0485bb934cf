import type { Gpu } from '../shell/gpu.js';
import { halted } from '../shell/page.js';

/** A slower machine runs in slow motion, since longer steps smear the flow. */
const LONGEST_STEP_SECONDS = 1 / 30;
/** A faster screen skips frames, so that each solve has much the same task on every machine. */
const SHORTEST_STEP_SECONDS = 1 / 80;
/** Enough to keep a GPU busy where word of a finished frame comes late. An emulator would only lag behind the pointer. */
const FRAMES_IN_FLIGHT = { hardware: 6, software: 1 };

/** Calls `frame` with the time step for each frame that the device keeps up with, until the page halts. */
export async function animate({ device, software }: Gpu, frame: (dt: number) => void): Promise<void> {
  const inFlight: Promise<unknown>[] = [];
  let before = performance.now();
  for (;;) {
    const now = await new Promise(requestAnimationFrame);
    if (halted.aborted) return;
    const elapsed = (now - before) / 1000;
    if (elapsed < SHORTEST_STEP_SECONDS) continue;
    frame(Math.min(elapsed, LONGEST_STEP_SECONDS));
    before = now;
    inFlight.push(device.queue.onSubmittedWorkDone());
    if (inFlight.length >= FRAMES_IN_FLIGHT[software ? 'software' : 'hardware']) await inFlight.shift();
  }
}
