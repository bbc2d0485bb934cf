import type { Page } from 'playwright';

declare global {
  /** Settles when the page has had this many more frames, and asks for the next. */
  var runFrames: (count: number) => Promise<void>;
}

/**
 * Runs in the page before its own scripts. The page then gets frames only from `runFrames`, and each is late enough to
 * take the longest time step, so that a simulation goes the same way on every machine.
 */
export function holdFrames(): void {
  const LATE_MS = 100;
  const nextPaint = requestAnimationFrame.bind(window);
  let waiting: FrameRequestCallback[] = [];
  let onRequest = (): void => {};
  let frames = 0;
  window.requestAnimationFrame = (callback) => {
    onRequest();
    return waiting.push(callback);
  };
  const requested = () =>
    new Promise<void>((resolve) => {
      onRequest = resolve;
      if (waiting.length > 0) resolve();
    });
  globalThis.runFrames = async (count) => {
    await requested();
    for (let frame = 0; frame < count; frame++) {
      await new Promise(nextPaint);
      const callbacks = waiting;
      waiting = [];
      const now = performance.now() + LATE_MS * ++frames;
      for (const callback of callbacks) callback(now);
      await requested();
    }
  };
}

export const advance = (page: Page, frames: number): Promise<void> =>
  page.evaluate((count) => runFrames(count), frames);
