import { byId, showFacts } from '../shell/dom.js';
import { count } from '../shell/format.js';
import { type Gpu, processorName } from '../shell/gpu.js';
import { fail } from '../shell/page.js';
import type { Fluid } from './fluid.js';
import { Gauge } from './gauge.js';
import type { Scheme } from './pressure.js';
import { createScoreboard } from './scoreboard.js';

/** Figures that change faster than this cannot be read. */
const READING_INTERVAL_MS = 200;
/** The weight of the newest frame in the mean frame time. */
const SMOOTHING = 0.1;
/** A longer gap between frames is a pause or a hidden tab. */
const LONGEST_FRAME_MS = 2000;

/** Gives a function to call after each step. It updates the figures now and then, and never holds up a frame. */
export function createMonitor(gpu: Gpu, { fields, solvers, walls }: Fluid): (scheme: Scheme, time: number) => void {
  const gauge = new Gauge(gpu.device, fields.leftover);
  const score = createScoreboard(solvers.sweeps);
  let due = 0;
  let lastFrame = Number.NEGATIVE_INFINITY;
  let frameMs: number | undefined;

  const takeReading = async (scheme: Scheme, time: number): Promise<void> => {
    due = Number.POSITIVE_INFINITY;
    score(scheme, time, await gauge.read(solvers[scheme]));
    showFacts(byId('facts'), {
      'Fluid cells': count(walls.distance.reduce((cells, distance) => cells + Number(distance >= 0), 0)),
      [`On the ${processorName('webgpu', gpu)}`]: frameMs ? `${Math.round(1000 / frameMs)} frames/s` : '–',
    });
    due = performance.now() + READING_INTERVAL_MS;
  };

  return (scheme, time) => {
    const now = performance.now();
    const gap = now - lastFrame;
    if (gap < LONGEST_FRAME_MS) frameMs = SMOOTHING * gap + (1 - SMOOTHING) * (frameMs ?? gap);
    lastFrame = now;
    if (now >= due) takeReading(scheme, time).catch(fail);
  };
}
