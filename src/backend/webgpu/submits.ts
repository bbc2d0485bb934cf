// Cuts a replay into submits of about 100 ms on a slow GPU. Windows resets one that spends two seconds on a submit.
import type { Dispatch } from './program.js';

const BYTES_PER_SUBMIT = 2e9;
/** A dispatch that waits for the one before takes up to 10 microseconds. */
const DISPATCHES_PER_SUBMIT = 10_000;
/** A barrier step waits for memory, some 2 microseconds. Packing keeps each dispatch to about a tenth of this. */
const BARRIER_STEPS_PER_SUBMIT = 50_000;

/** The dispatches, `times` over, in runs that each fit a submit. A deep sweep may take several. */
export function* cutIntoSubmits(dispatches: readonly Dispatch[], times: number): Generator<Dispatch[]> {
  let submit: Dispatch[] = [];
  let load = 0;
  for (let round = 0; round < times; round++) {
    for (const dispatch of dispatches) {
      const share = shareOfSubmit(dispatch);
      if (load + share > 1 && submit.length > 0) {
        yield submit;
        submit = [];
        load = 0;
      }
      submit.push(dispatch);
      load += share;
    }
  }
  if (submit.length > 0) yield submit;
}

function shareOfSubmit({ bytes = 0, barrierSteps = 0 }: Dispatch): number {
  return 1 / DISPATCHES_PER_SUBMIT + bytes / BYTES_PER_SUBMIT + barrierSteps / BARRIER_STEPS_PER_SUBMIT;
}
