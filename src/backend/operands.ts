// What kernels work on. These are plain descriptions: a back end allocates those that a recording uses.
import type { Schedule } from '../graph/schedule.js';
import type { Csr } from '../matrix/csr.js';
import type { Blocks } from '../matrix/multiply.js';

export interface Vector {
  readonly label: string;
  readonly length: number;
  /** Held in double-single on WebGPU. Only `accumulate`, `round` and `extendedResidual` take such a vector. */
  readonly extended: boolean;
  /** The initial values; zeros if absent. */
  readonly contents?: Float64Array;
  /**
   * Whether its values matter only to later launches of the same recording, up to the next that would overwrite them.
   * A back end that joins launches need not store such values.
   */
  readonly temporary?: boolean;
}

export const vector = (label: string, length: number): Vector => ({ label, length, extended: false });

export const temporary = (label: string, length: number): Vector => ({ ...vector(label, length), temporary: true });

export const extendedVector = (label: string, length: number): Vector => ({ label, length, extended: true });

/** Room for `capacity` vectors like `each`, which the device picks by number. */
export interface Basis {
  readonly each: Vector;
  readonly capacity: number;
}

/** A block-diagonal matrix: row-major blocks of `size` x `size`, one after another. */
export interface BlockDiagonal {
  readonly blocks: Vector;
  readonly size: number;
}

export function blockDiagonal(label: string, { values, size }: Blocks): BlockDiagonal {
  return { blocks: { ...vector(label, values.length), contents: values }, size };
}

/** A number, or a small array of numbers, that lives on the device. */
export interface Scalar {
  readonly kind: 'scalar';
  readonly label: string;
  readonly length: number;
}

export const scalar = (label: string, length = 1): Scalar => ({ kind: 'scalar', label, length });

/** On WebGPU, the running total of the bytes that guarded launches have moved. Its mark outlasts a copy from a worker. */
export const TRAFFIC: Scalar & { readonly isTraffic: true } = { ...scalar('traffic'), isTraffic: true };

/** A constant, or a constant times a number on the device. */
export interface Coefficient {
  readonly factor: number;
  readonly scalar?: Scalar;
}

export const minus = (scalar: Scalar): Coefficient => ({ factor: -1, scalar });

/** A matrix as kernels see it. Back ends key their copy by this object's identity. */
export interface Operator {
  readonly matrix: Csr;
  /**
   * In f32, evaluate row i as s_i x_i + sum_j a_ij (x_j - x_i), with the row sum s_i formed in f64,
   * so that rounding cannot destroy a constant near-null vector.
   */
  readonly differenceForm: boolean;
  /** Present on a matrix that is swept in place, and on no other. */
  readonly schedule?: Schedule;
}

export type ScheduledOperator = Required<Operator>;

export const operator = (matrix: Csr, differenceForm = false): Operator => ({ matrix, differenceForm });
