import { byId, showFacts } from '../shell/dom.js';
import { count, scientific } from '../shell/format.js';
import { type Gpu, processorName } from '../shell/gpu.js';
import { fail } from '../shell/page.js';
import type { Scheme } from '../stage/pressure.js';
import type { Walls } from '../stage/walls.js';
import type { Fluid } from './fluid.js';
import { readDivergence } from './gauge.js';
import { createScoreboard } from './scoreboard.js';

/** Figures that change faster than this cannot be read. */
const READING_INTERVAL_MS = 200;
/** The weight of the newest frame in the mean frame time. */
const SMOOTHING = 0.1;
/** A longer gap between frames is a pause or a hidden tab. */
const LONGEST_FRAME_MS = 2000;

export interface StepTaken {
  scheme: Scheme;
  time: number;
  /** It was the first with these walls. */
  newWalls: boolean;
}

/** Gives a function to call after each step. It updates the figures now and then, and never holds up a frame. */
export function createMonitor(gpu: Gpu, { fields, solvers }: Fluid, walls: Walls): (step: StepTaken) => void {
  const score = createScoreboard();
  let due = 0;
  let lastFrame = Number.NEGATIVE_INFINITY;
  let frameMs: number | undefined;
  let atNewWalls: number | undefined;

  const takeReading = async ({ scheme, time }: StepTaken): Promise<void> => {
    due = Number.POSITIVE_INFINITY;
    const [work, divergence] = await Promise.all([
      solvers[scheme].readWork(),
      readDivergence(gpu.device, fields.leftover),
    ]);
    if (scheme === 'multigrid') solvers.jacobi.match(work);
    score(scheme, time, { ...work, divergence });
    showFacts(byId('facts'), {
      'Fluid cells': count(walls.distance.reduce((cells, distance) => cells + Number(distance >= 0), 0)),
      [`On the ${processorName('webgpu', gpu)}`]: frameMs ? `${Math.round(frameMs)} ms a frame` : '–',
      'Divergence in the frame of your last wall': atNewWalls === undefined ? '–' : scientific(atNewWalls),
    });
    due = performance.now() + READING_INTERVAL_MS;
  };
  const readAtNewWalls = async (): Promise<void> => {
    atNewWalls = await readDivergence(gpu.device, fields.leftover);
  };

  return (step) => {
    const now = performance.now();
    const gap = now - lastFrame;
    if (gap < LONGEST_FRAME_MS) frameMs = SMOOTHING * gap + (1 - SMOOTHING) * (frameMs ?? gap);
    lastFrame = now;
    if (step.newWalls) readAtNewWalls().catch(fail);
    if (now >= due) takeReading(step).catch(fail);
  };
}
