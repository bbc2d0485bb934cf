// The part of a device's self-test that a grid's frames need: their small levels share a workgroup.
import { type Vector, vector } from '../operands.js';
import type { Check } from './check.js';
import type { DeviceContext } from './context.js';
import { refreshLaunch } from './lower-refresh.js';
import { WebGpuMachine } from './machine.js';
import { WORKGROUP } from './packed.js';

export const IF_BARRIERS_FAIL = 'Barriers failed their self-test on this device, so some steps are slower.';

const LEVELS = 8;

export function barrierCheck(): Check {
  const length = LEVELS * WORKGROUP;
  const start = Float64Array.from({ length }, (_, i) => i);
  const x: Vector = { ...vector('x', length), contents: start };
  const expected = start.slice();
  for (let i = WORKGROUP; i < length; i++) expected[i] += expected[(i - WORKGROUP) ^ (WORKGROUP - 1)];
  const job = { shader: 'barriers', settings: {}, buffers: { x }, count: WORKGROUP, fields: { length } };
  const recording = [refreshLaunch(job)];
  return {
    recording,
    async passes(machine) {
      await machine.run(recording);
      const [actual] = (await machine.read(x)).vectors;
      return actual.every((value, i) => value === expected[i]);
    },
  };
}

const tested = new WeakSet<DeviceContext>();

/** That check alone, for those who can afford only one pipeline. */
export async function testBarriers(context: DeviceContext): Promise<void> {
  if (tested.has(context)) return;
  const { recording, passes } = barrierCheck();
  const machine = await WebGpuMachine.load(context, [recording]);
  try {
    if (!(await passes(machine))) context.serialSweeps = false;
    tested.add(context);
  } finally {
    machine.destroy();
  }
}
