import { SparseMatrix } from '../matrix/sparse-matrix.js';

/** Cells along x, y and z. Cells are numbered with x fastest, and one layer makes the grid 2D. */
export type Grid = readonly [nx: number, ny: number, nz: number];

/** How strongly `cell` couples across its face on `side` (-1 or 1) of `axis`, which may be on the `boundary`. */
export type Coupling = (cell: number, axis: number, side: number, boundary: boolean) => number;

/** The 5- or 7-point matrix with rows sum_faces coupling (u_cell - u_neighbour), where u = 0 outside. */
export function stencilMatrix(grid: Grid, coupling: Coupling): SparseMatrix {
  const [nx, ny, nz] = grid;
  const rows = nx * ny * nz;
  const axes = nz > 1 ? 3 : 2;
  const stride = strides(grid);
  const rowPtr = new Int32Array(rows + 1);
  const colIdx = new Int32Array(7 * rows - 2 * (nx * ny + ny * nz + nz * nx));
  const values = new Float64Array(colIdx.length);
  const at = new Int32Array(3);
  for (let cell = 0, k = 0; cell < rows; cell++) {
    let sum = 0;
    let diagonal = 0;
    // The order -z, -y, -x, centre, +x, +y, +z makes the columns ascend.
    for (let face = -axes; face <= axes; face++) {
      if (face === 0) {
        diagonal = k++;
        continue;
      }
      const side = face < 0 ? -1 : 1;
      const axis = side * face - 1;
      const boundary = at[axis] === (side < 0 ? 0 : grid[axis] - 1);
      const weight = coupling(cell, axis, side, boundary);
      sum += weight;
      if (boundary) continue;
      colIdx[k] = cell + side * stride[axis];
      values[k++] = -weight;
    }
    colIdx[diagonal] = cell;
    values[diagonal] = sum;
    rowPtr[cell + 1] = k;
    for (let axis = 0; axis < 3 && ++at[axis] === grid[axis]; axis++) at[axis] = 0;
  }
  return new SparseMatrix({ pattern: { rows, cols: rows, rowPtr, colIdx } }, values, 1);
}

/** How far apart in number two neighbours along each axis are. */
export const strides = ([nx, ny]: Grid): readonly number[] => [1, nx, nx * ny];

/** The conductivity of a face: that of two half cells in series. */
export const harmonicMean = (p: number, q: number): number => (2 * (p * q)) / (p + q);

/** Whether `harmonicMean` can multiply two such values without overflow or underflow. */
export const isConductivity = (k: unknown): boolean => typeof k === 'number' && k >= 1e-150 && k <= 1e150;

export const CONDUCTIVITY_RULE = 'a positive number from 1e-150 to 1e150';
