import { VcycleError } from '../errors.js';
import { Allocator, type Block } from './allocator.js';
import type { Exports, NumberArray } from './argument.js';
import { type Code, currentCode, growableMemory, link, PAGE } from './code.js';

export interface ArrayType<Values extends NumberArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Values;
  new (length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** Growing is a system call, and pages cost nothing until they are touched, so the memory grows by at least this. */
const LEAST_GROWTH = 2 ** 26;
/** With no WebAssembly at all the memory cannot grow, so it starts as large as it may get. */
const FIXED_BYTES = 2 ** 31 - PAGE;

const arenas = new WeakMap<ArrayBufferLike, Arena>();
/** Fresh memory costs as much as the arithmetic on it, so an empty arena serves again until it is garbage-collected. */
const sparesWith = new Map<Code, WeakRef<Arena>[]>();
let count = 0;

const gigabytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GB`;

/** A WebAssembly memory, the kernels that work on it, and the arrays in it. */
export class Arena {
  readonly id = ++count;
  readonly allocator = new Allocator();
  private readonly growable = growableMemory();
  readonly memory = this.growable?.memory;
  readonly limit = this.growable?.limit ?? FIXED_BYTES;
  exports!: Exports;
  /** Set where a thread that was given up for dead might still write to it. */
  isSpoilt = false;
  private buffer: ArrayBufferLike = this.memory?.buffer ?? new ArrayBuffer(FIXED_BYTES);
  /** From here on the memory has never been handed out, and is zero. */
  private clean = 0;

  /** An empty arena. */
  static take(code = currentCode()): Arena {
    if (!code) throw new Error('The kernels were called before loadKernels had resolved.');
    const spares = sparesWith.get(code) ?? [];
    sparesWith.set(code, spares);
    while (spares.length > 0) {
      const spare = spares.pop()?.deref();
      if (spare) return spare;
    }
    return new Arena(code);
  }

  /** The arena that an array lives in, if any. */
  static of(array: NumberArray): Arena | undefined {
    return arenas.get(array.buffer);
  }

  private constructor(readonly code: Code) {
    if (code.module && !this.memory)
      throw new VcycleError(
        'too-large',
        'There is no address space for another solver. Call destroy on those that you no longer need.',
      );
    if (code.module && this.memory) this.exports = link(code.module, this.memory);
    this.adoptBuffer();
  }

  /** Offers it, empty, to the next that needs one. */
  giveBack(): void {
    if (!this.isSpoilt) sparesWith.get(this.code)?.push(new WeakRef(this));
  }

  /** A block with one holder. Its first `stale` bytes may hold anything, and the rest are zero. */
  allocate(bytes: number): { block: Block; stale: number } {
    const block = this.allocator.allocate(bytes);
    const end = block.start + block.size;
    if (end > this.buffer.byteLength && !this.grow(end)) {
      this.allocator.release(block);
      throw this.tooLarge(end, 'Solve a smaller system, or choose a preconditioner that stores less.');
    }
    const stale = Math.min(bytes, Math.max(0, this.clean - block.start));
    this.clean = Math.max(this.clean, end);
    return { block, stale };
  }

  view<Values extends NumberArray>(Type: ArrayType<Values>, { start }: Block, length: number): Values {
    return new Type(this.buffer, start, length);
  }

  /** Refuses, before it begins, work that is sure to need this many bytes at once. */
  assertHolds(bytes: number): void {
    if (bytes > this.limit) throw this.tooLarge(bytes, 'Solve a smaller system.');
  }

  private tooLarge(bytes: number, wayOut: string): VcycleError {
    return new VcycleError(
      'too-large',
      `The system is too large: the CPU's work on it needs over ${gigabytes(bytes)} in one WebAssembly memory, which cannot grow past ${gigabytes(this.limit)}. ${wayOut}`,
    );
  }

  private grow(end: number): boolean {
    const { memory, limit } = this;
    const size = this.buffer.byteLength;
    if (!memory || end > limit) return false;
    try {
      memory.grow(Math.ceil((Math.min(limit, Math.max(end, size + LEAST_GROWTH)) - size) / PAGE));
    } catch {
      return false;
    }
    this.buffer = memory.buffer;
    this.adoptBuffer();
    return true;
  }

  private adoptBuffer(): void {
    const { code, buffer } = this;
    arenas.set(buffer, this);
    if (!code.module) this.exports = code.instantiate(buffer) as Exports;
  }
}
