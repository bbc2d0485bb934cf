import { type Csr, height } from '../../matrix/csr.js';
import { PENALTY } from '../../matrix/properties.js';
import { inParallel, rowsOf } from '../../wasm/call.js';
import { reserve } from '../../wasm/scope.js';

/** 1 for each scalar row that needs no coarse correction: a Dirichlet row, a penalty row or an empty one. */
export function dirichletUnknowns(A: Csr): Uint8Array {
  const dirichlet = reserve(Uint8Array, height(A));
  inParallel('markDirichletUnknowns', rowsOf(A), A, PENALTY, dirichlet);
  return dirichlet;
}

/** 1 for each block whose unknowns are all Dirichlet unknowns. */
export function dirichletBlocks(dirichlet: Uint8Array, size: number): Uint8Array {
  if (size === 1) return dirichlet;
  const blocks = new Uint8Array(dirichlet.length / size).fill(1);
  for (let row = 0; row < dirichlet.length; row++) blocks[Math.floor(row / size)] &= dirichlet[row];
  return blocks;
}
