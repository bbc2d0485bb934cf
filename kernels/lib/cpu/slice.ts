// Sliced ELLPACK (Monakov, Lokhmotov and Avetisyan 2010). A slice's rows are padded with zeros to one width, and
// stored step by step: the first entry of each row, then the second of each, and so on.
import { In } from '../arrays';

/** The rows in a slice: four pairs, whose sums do not wait for each other. */
export const LANES = 8;

/** Each step lies on one diagonal, and has one index, j - i. So x is loaded in pairs. */
export const BY_DIAGONALS = -1;
/** Each entry has its column, in 32 bits. */
export const BY_COLUMNS = -2;

@unmanaged
export class Slice {
  width: i32 = 0;
  /** One of the two above, or the column from which the entries' own are counted, in 16 bits. */
  origin: i32 = 0;
  firstValue: i32 = 0;
  firstIndex: i32 = 0;
}

export function sliceAt(slices: In<i32>, s: i32): Slice {
  return changetype<Slice>(slices.from(4 * s));
}
