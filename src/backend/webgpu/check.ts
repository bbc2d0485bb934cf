// What a device's self-test is made of.
import type { Machine } from '../backend.js';
import type { Recording } from '../launch.js';

export type Ability = 'doubleSingle' | 'finite' | 'serialSweep';

export interface Check {
  readonly recording: Recording;
  passes(machine: Machine): Promise<boolean>;
}

export type Checks = Partial<Record<Ability, Check>>;
