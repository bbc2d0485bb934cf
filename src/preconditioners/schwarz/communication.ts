import { memo } from '../../backend/memo.js';
import { type Operator, type Vector, vector } from '../../backend/operands.js';
import type { Recorder } from '../../backend/recorder.js';
import { height } from '../../matrix/csr.js';
import type { Subdomains } from './subdomains.js';

/**
 * How values pass between subdomains, on the device. A whole vector holds each owner's value once, so the
 * operator and the Krylov methods work on it as it is, and its dot product is the owner-only one.
 */
export interface Communication {
  /** The consistent local form of a whole vector, in the work space of the given name. */
  copyOwnerToAll(ops: Recorder, whole: Vector, name: string): Vector;
  /** Work space for a local result that is bound for `whole`. */
  localFor(whole: Vector, name: string): Vector;
  /** whole = the owners' values. */
  keepOwners(ops: Recorder, local: Vector, whole: Vector): void;
  /** whole = scale times the sum of all subdomains' values. */
  add(ops: Recorder, local: Vector, whole: Vector, scale: number): void;
}

/** With no partition a local vector is the whole one, and nothing moves. */
const ALONE: Communication = {
  copyOwnerToAll: (_ops, whole) => whole,
  localFor: (whole) => whole,
  keepOwners: (ops, local, whole) => ops.copy(local, whole),
  add: (ops, local, whole) => ops.copy(local, whole),
};

/** The operators of `copyOwnerToAll`, and of the way back. */
export function exchangeOperators(subdomains?: Subdomains, back: 'keepOwners' | 'add' = 'keepOwners'): Operator[] {
  if (!subdomains) return [];
  return [subdomains.toAll, back === 'add' ? subdomains.fromAll : subdomains.fromOwners];
}

export function communication(subdomains?: Subdomains): Communication {
  if (!subdomains) return ALONE;
  const { toAll, fromOwners, fromAll } = subdomains;
  const workSpace = memo((name: string) => vector(`local ${name}`, height(toAll.matrix)));
  return {
    copyOwnerToAll(ops, whole, name) {
      ops.multiply(toAll, whole, workSpace(name));
      return workSpace(name);
    },
    localFor: (_whole, name) => workSpace(name),
    keepOwners: (ops, local, whole) => ops.multiply(fromOwners, local, whole),
    add: (ops, local, whole, scale) => ops.multiply(fromAll, local, whole, scale),
  };
}
