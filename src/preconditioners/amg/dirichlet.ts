import { type Vector, vector } from '../../backend/operands.js';
import type { Refresher } from '../../backend/webgpu/refresher.js';
import { type Csr, height } from '../../matrix/csr.js';
import { PENALTY } from '../../matrix/properties.js';
import { inParallel, rowsOf } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';

/**
 * 1 for each scalar row that needs no coarse correction: an empty one, or one whose diagonal is over `dominance` times
 * its other entries. By default those are the Dirichlet rows and the penalty rows.
 */
export function dirichletUnknowns(A: Csr, dominance = PENALTY): Uint8Array {
  const dirichlet = reserve(Uint8Array, height(A));
  inParallel('markDirichletUnknowns', rowsOf(A), A, dominance, dirichlet);
  return dirichlet;
}

/** The opposite, from the values that the GPU has: 1 for each scalar row that takes a coarse correction, else 0. */
export function refreshFreeUnknowns(A: Csr, refresher: Refresher, dominance = PENALTY): Vector {
  const free = vector('free unknowns', height(A));
  const buffers = { pattern: refresher.pattern(A), values: refresher.vector(A.values), free };
  refresher.run('free-unknowns', free.length, buffers, { settings: { B: A.blockRows } }, dominance);
  return free;
}

/** 1 for each block whose unknowns are all Dirichlet unknowns. */
export function dirichletBlocks(dirichlet: Uint8Array, size: number): Uint8Array {
  if (size === 1) return dirichlet;
  const blocks = new Uint8Array(dirichlet.length / size).fill(1);
  for (let row = 0; row < dirichlet.length; row++) blocks[Math.floor(row / size)] &= dirichlet[row];
  return blocks;
}
