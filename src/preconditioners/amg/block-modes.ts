// Of a block's unknowns, often only a few combinations are nearly null: in discontinuous Galerkin, the cell's mean.
import { type Csr, height } from '../../matrix/csr.js';
import { addScaled, dot, largest } from '../../matrix/vectors.js';
import type { NearNullspace } from './coarsening.js';
import { type RowSum, shareOf } from './row-sums.js';

/** Smoothing handles a vector whose energy is this much of its diagonal's, however smooth it is. */
const STIFF = 0.2;
/** Two nodes' vectors are the same if they differ by no more than the rounding of a file's digits. */
const ALIKE = 1e-5;

/** The combinations that most nodes leave to the coarse levels. Absent unless they are fewer than the unknowns. */
export function blockModes(A: Csr, sample: readonly RowSum[]): NearNullspace | undefined {
  const size = A.blockRows;
  const bases: Float64Array[][] = [];
  for (const node of sample) {
    const basis = softVectors(node, size);
    if (basis.length === size) return undefined;
    bases.push(basis);
  }
  const count = Math.max(0, ...bases.map((basis) => basis.length));
  const agree = (a: Float64Array[], b: Float64Array[]): boolean =>
    b.length === count && a.every((v, k) => largest(addScaled(v.slice(), -1, b[k])) < ALIKE);
  const modes = bases.find((a) => a.length === count && shareOf(bases, (b) => agree(a, b)) > 0.5);
  if (!modes || count === 0) return undefined;
  const values = new Float64Array(height(A) * count);
  for (let e = 0; e < values.length; e++) values[e] = modes[e % count][Math.floor(e / count) % size];
  return { count, values };
}

/** Gram-Schmidt in the energy of the row's sum takes out the stiff unknowns. The rest span that sum's null space. */
function softVectors({ sum, own }: RowSum, size: number): Float64Array[] {
  let vectors = Array.from({ length: size }, (_, c) => new Float64Array(size).fill(1, c, c + 1));
  for (const [c, v] of vectors.entries()) {
    const image = v.map((_, r) => dot(v, sum.subarray(r * size)));
    const energy = dot(v, image);
    if (!(energy / own[c * (size + 1)] > STIFF)) continue;
    vectors = vectors.filter((other) => other !== v);
    for (const other of vectors) addScaled(other, -dot(other, image) / energy, v);
  }
  return vectors;
}
