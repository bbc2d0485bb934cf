import type { PackedSource } from '../backend/backend.js';
import type { Operator } from '../backend/operands.js';
import type { PackedMatrix } from '../backend/webgpu/packed.js';

/** The matrices that a worker is packing, which arrive one by one while the earlier ones are uploaded. */
export class PackedStream implements PackedSource {
  /** Resolves once the worker is needed no more. */
  readonly ended: Promise<void>;
  private end!: () => void;
  private readonly promised = new Map<Operator, Promise<PackedMatrix>>();
  /** Of those that have not arrived, in the worker's order. */
  private readonly awaited: { resolve(packed: PackedMatrix): void; reject(error: unknown): void }[] = [];

  constructor(operators: readonly Operator[]) {
    this.ended = new Promise((resolve) => {
      this.end = resolve;
    });
    for (const A of operators) {
      const packed = new Promise<PackedMatrix>((resolve, reject) => this.awaited.push({ resolve, reject }));
      // Not every matrix is taken.
      packed.catch(() => {});
      this.promised.set(A, packed);
    }
    if (operators.length === 0) this.end();
  }

  deliver(packed: PackedMatrix): void {
    this.awaited.shift()?.resolve(packed);
    if (this.awaited.length === 0) this.end();
  }

  fail(error: unknown): void {
    for (const { reject } of this.awaited.splice(0)) reject(error);
  }

  take(A: Operator): Promise<PackedMatrix> | undefined {
    const packed = this.promised.get(A);
    this.promised.delete(A);
    return packed;
  }

  clear(): void {
    this.promised.clear();
    this.end();
  }
}
