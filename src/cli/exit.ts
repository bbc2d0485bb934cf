import { VcycleError, type VcycleErrorCode } from '../node.js';

export const EXIT = { success: 0, notConverged: 1, badInput: 2, deviceFault: 3, bug: 70 } as const;

const DEVICE_FAULTS: VcycleErrorCode[] = ['no-webgpu', 'device-lost', 'out-of-memory', 'device-error'];

export function exitCodeOf(error: unknown): number {
  if (!(error instanceof VcycleError)) return EXIT.bug;
  return DEVICE_FAULTS.includes(error.code) ? EXIT.deviceFault : EXIT.badInput;
}
