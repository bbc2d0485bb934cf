// The rows of a grid's matrix on the host, in f64, for one line of cells along x at a time.
import { type Csr, csr } from '../matrix/csr.js';
import type { Shape } from './stencil.js';

/** The same number everywhere, or one for each cell or face. */
export type HostField = number | Float64Array | Float32Array;

/** As a `Stencil` has them. */
export interface HostCoefficients {
  readonly cells: HostField;
  readonly conductivity: HostField;
  readonly weights?: readonly HostField[];
  readonly shift: HostField;
}

export const FREE = 0;
export const SOLID = 2;

export const valueAt = (field: HostField, i: number): number => (typeof field === 'number' ? field : field[i]);

/** Written so that it neither overflows nor depends on the order of its arguments. */
function harmonicMean(a: number, b: number): number {
  if (a === b) return a;
  const least = Math.min(a, b);
  return least / (0.5 + 0.5 * (least / Math.max(a, b)));
}

/** out_k = field_(offset + k). The loops that follow then see one kind of array. */
function gather(field: HostField, offset: number, out: Float64Array, first: number, last: number): void {
  if (typeof field === 'number') out.fill(field, first, last);
  else out.set(field.subarray(offset + first, offset + last), first);
}

/** The coefficients of a line of cells. */
const bufferFor = (length: number) => ({ cells: new Float64Array(length), conductivity: new Float64Array(length) });

/** A window on the matrix. A row has its diagonal and then an entry for each face, which is 0 where that leads nowhere. */
export class Line {
  readonly count: number;
  readonly isUniform: boolean;
  /** Row k is cell `start` + k, and column j is cell `origin` + j. Lines are to be visited in ascending order. */
  readonly matrix: Csr;
  start = 0;
  origin = 0;
  /** 1 for each free cell with a shift, or with a face to a fixed cell or an open side. */
  readonly isGrounded: Uint8Array;
  /** What each diagonal holds beyond the weights in its row: the shift, and the faces on open sides. */
  readonly leaks: Float64Array;
  private readonly width: number;
  private readonly faceSums: Float64Array;
  private readonly own: ReturnType<typeof bufferFor>;
  /** Of the neighbours across one face. Where there are weights, they stand in for the conductivity. */
  private readonly other: ReturnType<typeof bufferFor>;
  /** Which sides of the grid the line touches. With constant coefficients that is all that tells lines apart. */
  private touched = -1;

  constructor(
    private readonly shape: Shape,
    private readonly coefficients: HostCoefficients,
  ) {
    const [nx, ny, nz] = shape.size;
    const { cells, conductivity, weights, shift } = coefficients;
    const width = 2 * shape.dimension + 1;
    const rowPtr = Int32Array.from({ length: nx + 1 }, (_, k) => k * width);
    const pattern = { rows: nx, cols: nx * ny * nz, rowPtr, colIdx: new Int32Array(nx * width) };
    this.count = ny * nz;
    this.isUniform = [cells, shift, ...(weights ?? [conductivity])].every((field) => typeof field === 'number');
    this.matrix = csr(pattern, new Float64Array(nx * width));
    this.isGrounded = new Uint8Array(nx);
    this.leaks = new Float64Array(nx);
    this.width = width;
    this.faceSums = new Float64Array(nx);
    this.own = bufferFor(nx);
    this.other = bufferFor(nx);
  }

  moveTo(line: number): void {
    const [nx, ny, nz] = this.shape.size;
    const [y, z] = [line % ny, Math.floor(line / ny)];
    const touched = +(y === 0) + 2 * +(y === ny - 1) + 4 * +(z === 0) + 8 * +(z === nz - 1);
    const isAsBefore = this.isUniform && touched === this.touched;
    this.origin = isAsBefore ? this.origin + line * nx - this.start : 0;
    this.start = line * nx;
    this.touched = touched;
    if (!isAsBefore) this.fill([0, y, z]);
  }

  private fill(place: number[]): void {
    const { start, width, faceSums, isGrounded, leaks, own } = this;
    const { rows, colIdx, values } = this.matrix;
    const { cells, conductivity, shift } = this.coefficients;
    gather(cells, start, own.cells, 0, rows);
    gather(conductivity, start, own.conductivity, 0, rows);
    gather(shift, start, leaks, 0, rows);
    for (let k = 0; k < rows; k++) {
      const isFree = own.cells[k] === FREE;
      colIdx[k * width] = start + k;
      if (!isFree) leaks[k] = 1;
      values[k * width] = leaks[k];
      isGrounded[k] = isFree && leaks[k] > 0 ? 1 : 0;
    }
    for (let axis = 0; axis < this.shape.dimension; axis++) {
      faceSums.fill(0);
      for (const high of [0, 1]) {
        if (axis > 0) this.fillFaces(axis, high, place[axis] === high * (this.shape.size[axis] - 1), 0, rows);
        else {
          this.fillFaces(0, high, true, high * (rows - 1), high * (rows - 1) + 1);
          this.fillFaces(0, high, false, 1 - high, rows - high);
        }
      }
      for (let k = 0; k < rows; k++) values[k * width] += faceSums[k];
    }
  }

  /** The low (0) or high (1) face of the cells `first` to `last`. */
  private fillFaces(axis: number, high: number, isAtSide: boolean, first: number, last: number): void {
    const { start, width, faceSums, isGrounded, leaks, own, other } = this;
    const { colIdx, values } = this.matrix;
    const { size, sides, spacing } = this.shape;
    const { cells, conductivity, weights } = this.coefficients;
    const stride = axis === 0 ? 1 : axis === 1 ? size[0] : size[0] * size[1];
    const side = isAtSide ? sides[axis][high] : undefined;
    const isOpen = side === 'open';
    const step = ((2 * high - 1) * stride * (side === 'periodic' ? 1 - size[axis] : isAtSide ? 0 : 1)) | 0;
    const closesRing = side === 'periodic' && high === 1;
    const toFace = stride * (Math.floor(start / stride / size[axis]) + high - (closesRing ? size[axis] : 0));
    const square = spacing[axis] ** 2;
    gather(cells, start + step, other.cells, first, last);
    gather(weights ? weights[axis] : conductivity, start + (weights ? toFace : step), other.conductivity, first, last);
    for (let k = first; k < last; k++) {
      let w = 0;
      if ((step !== 0 || isOpen) && own.cells[k] === FREE && other.cells[k] !== SOLID)
        w = (weights ? other.conductivity[k] : harmonicMean(own.conductivity[k], other.conductivity[k])) / square;
      const entry = k * width + 1 + 2 * axis + high;
      colIdx[entry] = start + k + step;
      values[entry] = isOpen ? 0 : -w;
      faceSums[k] += w;
      if (isOpen) leaks[k] += w;
      if (w > 0 && (isOpen || other.cells[k] !== FREE)) isGrounded[k] = 1;
    }
  }
}
