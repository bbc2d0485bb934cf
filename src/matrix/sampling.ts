/** Its multiples spread evenly, and fall in step with no grid or block. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** A sample of the indices below `length`, which is the same every time. */
export const sampledIndices = (length: number, count: number): number[] =>
  Array.from({ length: count }, (_, n) => Math.floor(length * ((n * GOLDEN_RATIO) % 1)));
