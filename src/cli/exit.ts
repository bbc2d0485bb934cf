import { VcycleError, type VcycleErrorCode } from '../node.js';

export const EXIT = { success: 0, notConverged: 1, badInput: 2, deviceFault: 3, bug: 70 } as const;

const DEVICE_FAULTS: VcycleErrorCode[] = ['no-webgpu', 'device-lost', 'out-of-memory', 'device-error'];

export function exitCodeOf(error: unknown): number {
  if (!(error instanceof VcycleError)) return EXIT.bug;
  if (error.code === 'aborted') return EXIT.notConverged;
  return DEVICE_FAULTS.includes(error.code) ? EXIT.deviceFault : EXIT.badInput;
}

export type Refusal = Pick<VcycleError, 'code' | 'message'>;

/** Why the library turned down one set of options for one matrix. An error that no other choice would escape is thrown on. */
export function refusalOf(error: unknown): Refusal {
  if (!(error instanceof VcycleError) || error.code === 'no-webgpu') throw error;
  return { code: error.code, message: error.message };
}
