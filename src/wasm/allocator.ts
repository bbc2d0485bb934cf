/** A run of the arena's bytes that is in use. */
export interface Block {
  readonly start: number;
  size: number;
  /** How many holdings and open scopes keep it. */
  holders: number;
}

/** A cache line, so that no two threads share one at the ends of their arrays. */
const ALIGNMENT = 64;
/** The kernels are compiled on the promise that no array lies below this. */
const FIRST_ADDRESS = 1024;
/** A kernel may read a whole vector where only part of one is left. */
const SLACK = 16;

const padded = (bytes: number): number => ALIGNMENT * Math.ceil((bytes + SLACK) / ALIGNMENT);

/** First fit by address, which reuses the pages that have been touched before it touches new ones. */
export class Allocator {
  /** By address. There are a few hundred at most. */
  private readonly blocks: Block[] = [];

  get isEmpty(): boolean {
    return this.blocks.length === 0;
  }

  get bytesInUse(): number {
    return this.blocks.reduce((sum, { size }) => sum + size, 0);
  }

  /** The first address past all blocks. */
  get end(): number {
    const last = this.blocks.at(-1);
    return last ? last.start + last.size : FIRST_ADDRESS;
  }

  /** A block with one holder. Address 0 stays free, to stand for an absent array. */
  allocate(bytes: number): Block {
    const { blocks } = this;
    const size = padded(bytes);
    let start = FIRST_ADDRESS;
    let place = 0;
    for (; place < blocks.length && blocks[place].start - start < size; place++)
      start = blocks[place].start + blocks[place].size;
    const block = { start, size, holders: 1 };
    blocks.splice(place, 0, block);
    return block;
  }

  /** The block that holds an address. */
  at(address: number): Block | undefined {
    const block = this.blocks[this.placeOf(address)];
    return block && address < block.start + block.size ? block : undefined;
  }

  shrink(block: Block, bytes: number): void {
    block.size = padded(bytes);
  }

  /** Takes one holder off, and frees the block with the last. */
  release(block: Block): void {
    if (--block.holders === 0) this.blocks.splice(this.placeOf(block.start), 1);
  }

  /** Of the last block that starts at or before an address, or -1. */
  private placeOf(address: number): number {
    let low = -1;
    for (let high = this.blocks.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.blocks[middle].start <= address) low = middle;
      else high = middle;
    }
    return low;
  }
}
