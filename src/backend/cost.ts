// What one replay of some recordings costs, before any back end has loaded them.
import { type Launch, type Recording, vectorTraffic } from './launch.js';

/** The depth of the schedule: the dispatches and barrier steps that must wait for each other. */
export function sequentialSteps(recordings: readonly Recording[]): number {
  return recordings.flat().reduce((sum, launch) => sum + stepsOf(launch), 0);
}

/** The matrix entries and vector elements that are read or written, if no launch is skipped. */
export function entriesTouched(recordings: readonly Recording[]): number {
  return recordings.flat().reduce((sum, launch) => sum + entriesOf(launch), 0);
}

/** Each level of a sweep is a dispatch, or a barrier step within one. */
function stepsOf(launch: Launch): number {
  return launch.kind === 'sweep' ? launch.A.schedule.levels.start.length - 1 : 1;
}

function entriesOf(launch: Launch): number {
  if (launch.kind === 'refresh') return launch.bytes / Float32Array.BYTES_PER_ELEMENT;
  const elements = vectorTraffic(launch, (vector) => vector.length);
  return 'A' in launch ? elements + launch.A.matrix.values.length : elements;
}
