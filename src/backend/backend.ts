import { VcycleError } from '../errors.js';
import type { NumberArray } from '../wasm/argument.js';
import type { Workspace } from '../wasm/workspace.js';
import type { Recording } from './launch.js';
import type { Operator, Scalar, Vector } from './operands.js';
import type { PackedMatrix } from './webgpu/packed.js';

/** A WebGPU adapter. */
export interface AdapterDescription {
  /** What the adapter calls itself. */
  readonly name: string;
  /** Whether the adapter emulates a GPU on the CPU. */
  readonly software: boolean;
}

export interface Precision {
  /** The unit roundoff of ordinary vectors. */
  readonly epsilon: number;
  /** The unit roundoff of extended vectors; `epsilon` where the device fails its self-test. */
  readonly extendedEpsilon: number;
}

/** Somewhere to run recordings. */
export interface Backend extends Precision {
  readonly name: 'webgpu' | 'cpu';
  /** Absent on the CPU, and in Deno for a device of the caller's. */
  readonly adapter?: AdapterDescription;
  /** On WebGPU, the most bytes in one binding. */
  readonly bindingLimit?: number;
  readonly device?: GPUDevice;
  /** Resolves once the device's self-test has run. Until then `notes` and `extendedEpsilon` are not known. */
  readonly tested?: Promise<void>;
  /** What the device's self-test found wrong, and what follows from it. */
  readonly notes: readonly string[];
  /** Allocates, uploads and compiles everything that the recordings use. They share their operands. */
  load(recordings: readonly Recording[], loading?: Loading): Promise<Machine>;
}

/** Matrices that are being packed elsewhere. */
export interface PackedSource {
  /** Gives a matrix once, if it is among them. */
  take(A: Operator): Promise<PackedMatrix> | undefined;
  /** Drops those that have not been taken. */
  clear(): void;
}

export interface Loading {
  /** The host's memory and threads. Default: its own, with one thread, for which `loadKernels` must have run. */
  readonly workspace?: Workspace;
  /** Matrices that a worker packs. Any other is packed just before its upload. */
  readonly packed?: PackedSource;
  /** Matrices that the CPU may keep in f32. It keeps the row sums of those in difference form. */
  readonly mayRound?: ReadonlySet<Operator>;
  /** Hears of each array of a matrix as soon as the CPU has packed it, or holds it itself. It may then be freed. */
  readonly onPacked?: (array: NumberArray) => void;
  /** Awaited between the pieces of an upload, and with any long wait. It throws to abort. */
  readonly pause?: (work?: Promise<unknown>) => Promise<void>;
}

/** Recordings, with the memory that they work on. Calls take effect in order. */
export interface Machine {
  /** Running totals, up to date after each `read`. */
  readonly meter: Meter;
  readonly gpuBytes: number;
  /** How long its loading spent on packing matrices, or waited for a worker to. */
  readonly packingMs?: number;
  /** vector = factor values */
  write(vector: Vector, values: Float64Array, factor?: number): void;
  set(scalar: Scalar, value: number): void;
  run(recording: Recording, times?: number): Promise<void>;
  /** All scalars and the given vectors, in one round trip. */
  read(...vectors: Vector[]): Promise<Snapshot>;
  /** More recordings on the same matrices and vectors, with scalars of their own. They are destroyed together. */
  branch(recordings: readonly Recording[]): Machine;
  /** Throws if the machine has met a fault, which never clears, or has been destroyed. */
  assertUsable(): void;
  destroy(): void;
}

export interface Meter {
  dispatches: number;
  readbacks: number;
  bytesMoved: number;
}

export interface Snapshot {
  readonly vectors: Float64Array[];
  get(scalar: Scalar, index?: number): number;
}

export const destroyedAtWork = (): VcycleError =>
  new VcycleError('destroyed', 'The solver was destroyed while it was at work.');
