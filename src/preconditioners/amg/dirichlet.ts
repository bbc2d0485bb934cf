import { type Csr, height } from '../../matrix/csr.js';
import { PENALTY } from '../../matrix/properties.js';

/** 1 for each scalar row that needs no coarse correction: a Dirichlet row, a penalty row or an empty one. */
export function dirichletUnknowns(A: Csr): Uint8Array {
  const { rows, rowPtr, colIdx, values, blockRows: size } = A;
  const dirichlet = new Uint8Array(height(A));
  for (let i = 0; i < rows; i++) {
    for (let r = 0; r < size; r++) {
      let own = 0;
      let others = 0;
      for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) {
        for (let c = 0, e = (k * size + r) * size; c < size; c++) {
          if (colIdx[k] === i && c === r) own = Math.abs(values[e + c]);
          else others += Math.abs(values[e + c]);
        }
      }
      if (others === 0 || own > PENALTY * others) dirichlet[i * size + r] = 1;
    }
  }
  return dirichlet;
}

/** 1 for each block whose unknowns are all Dirichlet unknowns. */
export function dirichletBlocks(dirichlet: Uint8Array, size: number): Uint8Array {
  if (size === 1) return dirichlet;
  const blocks = new Uint8Array(dirichlet.length / size).fill(1);
  for (let row = 0; row < dirichlet.length; row++) blocks[Math.floor(row / size)] &= dirichlet[row];
  return blocks;
}
