import type { Csr } from '../matrix/csr.js';
import type { Factors } from './factors.js';
import type { FactorPlan } from './plan.js';

/** The bytes of the arena that `factorise` takes at its peak, on the present scope's threads, if no pivot is delayed. */
export declare function bytesNeeded(plan: FactorPlan): number;

/**
 * Factorises the matrix that `plan` was made for, into new arrays of the present scope, so earlier factors stay whole.
 * It throws 'too-large' if the arena has no room, and 'unsuitable-matrix' if the numbers overflow.
 */
export declare function factorise(A: Csr, plan: FactorPlan): Factors;
