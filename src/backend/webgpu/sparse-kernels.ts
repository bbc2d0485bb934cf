// What only sparse matrices need of WebGPU. The machine reaches it through here, so that a bundle with none leaves it out.

import type { Loading } from '../backend.js';
import type {
  BasisLaunch,
  ExtendedResidualLaunch,
  Launch,
  ProductLaunch,
  Recording,
  Repacking,
  SweepLaunch,
} from '../launch.js';
import type { Operator } from '../operands.js';
import type { Checks } from './check.js';
import type { DispatchPlan, Resources } from './job.js';
import type { Memory } from './memory.js';
import type { PackedMatrix, PackOptions } from './packed.js';
import type { Tail } from './tail.js';

type MatrixLaunch = ProductLaunch | SweepLaunch | ExtendedResidualLaunch;

export interface SparseKernels {
  pack(A: Operator, options: PackOptions): PackedMatrix;
  /** Packs a matrix, unless a worker does, and frees the packed form as soon as it has been used. */
  withPacked(
    A: Operator,
    options: PackOptions,
    loading: Loading,
    use: (A: PackedMatrix) => Promise<void>,
  ): Promise<void>;
  upload(
    memory: Memory,
    A: Operator,
    packed: PackedMatrix,
    rough: boolean,
    guard: (calls: () => void) => void,
    pause: () => Promise<void>,
  ): Promise<void>;
  /** The recordings, with neighbouring launches joined where that saves a dispatch. */
  join(recordings: readonly Recording[], resources: Resources): (Launch | Tail)[][];
  lower(launch: MatrixLaunch | BasisLaunch | Tail, resources: Resources): DispatchPlan[];
  lowerRepacking(work: Repacking, resources: Resources): DispatchPlan[];
  traffic(launch: MatrixLaunch | Tail, resources: Resources): number;
  /** Their part of a device's self-test. */
  checks(): Promise<Checks>;
}

let provided: SparseKernels | undefined;

export function provideSparseKernels(kernels: SparseKernels): void {
  provided = kernels;
}

export const sparseKernelsIfAny = (): SparseKernels | undefined => provided;

export function sparseKernels(): SparseKernels {
  if (!provided) throw new Error('A sparse matrix came to WebGPU before addSparseKernels was called.');
  return provided;
}
