import type { Csr } from '../../matrix/csr.js';
import { type Aggregates, NONE } from './coarsening.js';

/** The label of the rows that are in no floating part. */
const GROUNDED = -1;

/**
 * Each aggregate's floating part, or -1. Aggregates that were made for other values may span several parts. Those
 * are one part on the coarse level, which floats only if they all do. A row that P leaves out joins nothing.
 */
export function coarseParts(parts: Int32Array, { count, of }: Aggregates, P: Csr): Int32Array {
  const mergedInto = new Map<number, number>();
  const rootOf = (part: number): number => {
    let root = part;
    while (mergedInto.has(root)) root = mergedInto.get(root) as number;
    if (root !== part) mergedInto.set(part, root);
    return root;
  };
  const [labels, isLabelled] = [new Int32Array(count).fill(GROUNDED), new Uint8Array(count)];
  for (let i = 0; i < of.length; i++) {
    const aggregate = of[i];
    if (aggregate === NONE || (isLabelled[aggregate] && labels[aggregate] === parts[i]) || isZeroRow(P, i)) continue;
    if (isLabelled[aggregate]) {
      const [a, b] = [rootOf(labels[aggregate]), rootOf(parts[i])];
      if (a !== b) mergedInto.set(Math.max(a, b), Math.min(a, b));
    }
    labels[aggregate] = parts[i];
    isLabelled[aggregate] = 1;
  }
  return labels.map(rootOf);
}

function isZeroRow({ rowPtr, values }: Csr, i: number): boolean {
  for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (values[k] !== 0) return false;
  return true;
}
