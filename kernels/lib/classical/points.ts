// What the kernels of classical coarsening share.
import { Matrix } from '../arrays';

/** The coarse number of a point that is not coarse. */
export const NONE = -1;

/** The factor, 1 or -1, that makes a row's couplings positive: they oppose its diagonal. 0 if that is zero. */
export function couplingSign(diagonal: f64): f64 {
  return f64(i32(diagonal < 0) - i32(diagonal > 0));
}

export function rowLength(A: Matrix, i: i32): i32 {
  return A.rowPtr[i + 1] - A.rowPtr[i];
}
