// A level of the grid's multigrid, stored as rows along x. A row holds its even cells and then its odd ones, so that
// each colour of a sweep is contiguous, and has a ghost cell at each end:
//
//   0 2 4 ... | -1 1 3 ...
import { In, Out } from '../arrays';

/** The twin of the words that src/grid/cpu/layout.ts writes. */
@unmanaged
export class Level {
  readonly nx: i32 = 0;
  readonly ny: i32 = 0;
  readonly nz: i32 = 0;
  readonly dimension: i32 = 0;
  /** These two have a bit for each axis. */
  readonly wrapping: i32 = 0;
  readonly merging: i32 = 0;
  /** Whether the coefficients are constant, so that along y and z only the first two and the last two rows have any. */
  readonly isUniform: i32 = 0;
  /** The weight of the face below each cell, and of one more at the end. That to an open side leads to a zero. */
  readonly xFaces: Out<f64> = changetype<Out<f64>>(0);
  readonly yFaces: Out<f64> = changetype<Out<f64>>(0);
  readonly zFaces: Out<f64> = changetype<Out<f64>>(0);
  /** What the diagonal has beside its faces. */
  readonly shifts: Out<f64> = changetype<Out<f64>>(0);
  /** 1 / the diagonal, or 0 in a dead cell. */
  readonly inverses: Out<f64> = changetype<Out<f64>>(0);
  readonly b: Out<f64> = changetype<Out<f64>>(0);
  /** It has a last row of zeros, which stands for all that lies beyond the sides. */
  readonly x: Out<f64> = changetype<Out<f64>>(0);

  @inline
  get pitch(): i32 {
    return this.nx + 2;
  }

  /** The place in a row of cell i, from -1 to nx. */
  @inline
  slot(i: i32): i32 {
    return (i >> 1) + (i & 1) * ((this.nx >> 1) + 2);
  }

  /** How many cells of a row are even (0) or odd (1). */
  @inline
  countOf(parity: i32): i32 {
    return (this.nx + 1 - parity) >> 1;
  }

  @inline
  size(axis: i32): i32 {
    return axis === 0 ? this.nx : axis === 1 ? this.ny : this.nz;
  }

  @inline
  wraps(axis: i32): bool {
    return ((this.wrapping >> axis) & 1) === 1;
  }

  /** Whether the axis is periodic with an odd number of cells, so that its two ends have the same colour. */
  @inline
  isOddRing(axis: i32): bool {
    return this.wraps(axis) && (this.size(axis) & 1) === 1;
  }

  /** Whether a cell's neighbours all have the other colour. */
  @inline
  get alternates(): bool {
    return !(this.isOddRing(0) || this.isOddRing(1) || this.isOddRing(2));
  }

  /** 1 if pairs of cells along the axis merge into the next level, else 0. */
  @inline
  merges(axis: i32): i32 {
    return (this.merging >> axis) & 1;
  }

  /** The cell at place i of an axis, from -1 to its size, or -1 if that lies beyond a side. */
  @inline
  cellAt(axis: i32, i: i32): i32 {
    const size = this.size(axis);
    if (i >= 0 && i < size) return i;
    if (!this.wraps(axis)) return -1;
    return i < 0 ? size - 1 : 0;
  }

  @inline
  bRow(y: i32, z: i32): Out<f64> {
    return this.b.at((z * this.ny + y) * this.pitch);
  }

  @inline
  xRow(y: i32, z: i32): Out<f64> {
    return this.x.at((z * this.ny + y) * this.pitch);
  }

  /** The same for a row that may lie one beyond the grid. */
  @inline
  neighbourRow(y: i32, z: i32): In<f64> {
    const j = this.cellAt(1, y);
    const k = this.cellAt(2, z);
    return j < 0 || k < 0 ? this.xRow(0, this.nz) : this.xRow(j, k);
  }

  @inline
  shiftRow(y: i32, z: i32): Out<f64> {
    return this.shifts.at(this.rowStart(y, z, this.ny, this.nz));
  }

  @inline
  inverseRow(y: i32, z: i32): Out<f64> {
    return this.inverses.at(this.rowStart(y, z, this.ny, this.nz));
  }

  @inline
  faceRow(axis: i32, y: i32, z: i32): Out<f64> {
    const faces = axis === 0 ? this.xFaces : axis === 1 ? this.yFaces : this.zFaces;
    return faces.at(this.rowStart(y, z, this.ny + i32(axis === 1), this.nz + i32(axis === 2)));
  }

  /** Whether a row of coefficients, one of `rows` x `planes`, shares the storage of an earlier one. */
  @inline
  isShared(y: i32, z: i32, rows: i32, planes: i32): bool {
    return this.isUniform === 1 && ((y > 1 && y < rows - 2) || (z > 1 && z < planes - 2));
  }

  @inline
  private rowStart(y: i32, z: i32, rows: i32, planes: i32): i32 {
    if (this.isUniform === 0) return (z * rows + y) * this.pitch;
    return (kindOfRow(z, planes) * min(rows, 4) + kindOfRow(y, rows)) * this.pitch;
  }
}

/** 0 for the first, 1 for those between, and 2 and 3 for the last two. Of fewer than four, each is its own kind. */
function kindOfRow(i: i32, count: i32): i32 {
  return i < count - 2 ? min(i, 1) : i - max(count - 4, 0);
}

export function levelIn(words: In<u32>): Level {
  return changetype<Level>(words);
}
