import type { Block } from './allocator.js';
import { Arena } from './arena.js';
import { arraysIn } from './argument.js';
import { MOST_THREADS } from './board.js';
import { type Code, currentCode } from './code.js';
import { pool, runningPool } from './pool.js';
import { cores, mayShareMemory } from './thread.js';

/** The use of the CPU's cores. */
export interface ThreadOptions {
  /** How many threads the host may use. The answer's bits do not depend on it. Default: `'auto'`, by size and cores. */
  threads?: 'auto' | number;
}

/** A thread takes some 30 ms to start, in which a smaller matrix is all but solved. */
const ENTRIES_WORTH_THREADS = 400_000;
/** The kernels are bound by the memory's speed, which a few cores exhaust. */
const MOST_AUTOMATIC_THREADS = 8;

/** A set-up's peak is up to three times what it keeps, so with more than this share in use another may not fit. */
const CROWDED_SHARE = 0.25;

function threadsFor({ threads = 'auto' }: ThreadOptions, entries: number, code?: Code): number {
  if (!mayShareMemory() || !code?.module) return 1;
  if (threads !== 'auto') return Math.min(threads, MOST_THREADS);
  if (entries < ENTRIES_WORTH_THREADS) return 1;
  return Math.min(cores(), MOST_AUTOMATIC_THREADS);
}

/** The host's memory and threads for one solver. It has an arena only while something is held in it. */
export class Workspace {
  readonly threads: number;
  private current?: Arena;
  private users = 0;

  /** Without `code`, the kernels for matrices must have been loaded. */
  constructor(
    options: ThreadOptions = {},
    entries = 0,
    private readonly code?: Code,
  ) {
    this.threads = threadsFor(options, entries, code ?? currentCode());
  }

  /** Its arena, if that is too full to be sure of room for another set-up. */
  get crowdedArena(): Arena | undefined {
    const { current } = this;
    return current && current.allocator.bytesInUse > CROWDED_SHARE * current.limit ? current : undefined;
  }

  /** The same threads on an arena of its own, for work that does not fit beside what is here. */
  another(): Workspace {
    return new Workspace({ threads: this.threads }, 0, this.code);
  }

  /** To be paired with `leave`. */
  enter(): Arena {
    this.current ??= Arena.take(this.code);
    this.users++;
    return this.current;
  }

  leave(): void {
    if (--this.users > 0 || !this.current) return;
    runningPool()?.forget(this.current);
    this.current.giveBack();
    this.current = undefined;
  }

  /** To be called as a set-up or a solve begins, so that threads are ready by the time that they are needed. */
  wakeThreads(arena = this.current): void {
    if (arena && this.threads > 1) pool().begin(arena, this.threads);
  }
}

/** Keeps arrays of a workspace from being freed. Once it is released, they must not be touched. */
export class Holding {
  readonly arena: Arena;
  private blocks? = new Set<Block>();

  constructor(readonly workspace: Workspace) {
    this.arena = workspace.enter();
  }

  /** Takes over the one holder of a new block. */
  adopt(block: Block): void {
    if (!this.blocks) throw new Error('An array was allocated for a holding that has been released.');
    this.blocks.add(block);
  }

  /** Holds the arrays in plain data too. */
  keep(data: unknown): this {
    for (const block of this.blocksOf(data)) {
      if (!this.blocks || this.blocks.has(block)) continue;
      block.holders++;
      this.blocks.add(block);
    }
    return this;
  }

  /** Lets go of all arrays but those in plain data. */
  keepOnly(data: unknown): void {
    const kept = new Set(this.blocksOf(data));
    for (const block of this.blocks ?? []) if (!kept.has(block)) this.drop(block);
  }

  /** Lets go of the arrays in plain data. */
  letGo(data: unknown): void {
    for (const block of this.blocksOf(data)) this.drop(block);
  }

  drop(block: Block): void {
    if (this.blocks?.delete(block)) this.arena.allocator.release(block);
  }

  /** It may be called more than once. */
  release(): void {
    if (!this.blocks) return;
    for (const block of this.blocks) this.arena.allocator.release(block);
    this.blocks = undefined;
    this.workspace.leave();
  }

  private blocksOf(data: unknown): Block[] {
    const { arena } = this;
    return arraysIn(data).flatMap((array) => (Arena.of(array) === arena && arena.allocator.at(array.byteOffset)) || []);
  }
}
