import { SparseMatrix } from 'vcycle';
import type { Grid } from './grid.js';

/** Stands for the neighbour beyond the grid's edge. */
export const OUTSIDE = -1;

export interface Diffusion {
  /** The conductance between a cell and its neighbour, which may be `OUTSIDE`. */
  across(cell: number, neighbour: number): number;
  /** A cell's diagonal entry, given the sum of its four conductances. */
  diagonal(cell: number, sum: number): number;
}

/** Five-point matrices on one grid. Zeros are stored, so all of them have the same pattern. */
export class Stencil {
  /** Each row's diagonal comes first. */
  private readonly colIdx: number[] = [];
  private readonly rowPtr = [0];

  constructor(private readonly grid: Grid) {
    const { width, height, cells } = grid;
    for (let cell = 0; cell < cells; cell++) {
      const [x, y] = [cell % width, Math.floor(cell / width)];
      this.colIdx.push(cell);
      if (y > 0) this.colIdx.push(cell - width);
      if (x > 0) this.colIdx.push(cell - 1);
      if (x < width - 1) this.colIdx.push(cell + 1);
      if (y < height - 1) this.colIdx.push(cell + width);
      this.rowPtr.push(this.colIdx.length);
    }
  }

  values({ across, diagonal }: Diffusion): Float64Array {
    const { rowPtr, colIdx } = this;
    const values = new Float64Array(colIdx.length);
    for (let cell = 0; cell < this.grid.cells; cell++) {
      const outerFaces = 5 - (rowPtr[cell + 1] - rowPtr[cell]);
      let sum = outerFaces * across(cell, OUTSIDE);
      for (let k = rowPtr[cell] + 1; k < rowPtr[cell + 1]; k++) {
        values[k] = -across(cell, colIdx[k]);
        sum -= values[k];
      }
      values[rowPtr[cell]] = diagonal(cell, sum);
    }
    return values;
  }

  matrix(values: Float64Array): SparseMatrix {
    return SparseMatrix.fromCsr({ rows: this.grid.cells, rowPtr: this.rowPtr, colIdx: this.colIdx, values });
  }
}
