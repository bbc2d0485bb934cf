/** Repeatable whole numbers from 0 to n - 1, by Marsaglia's xorshift. */
export function randomIntegers(seed: number): (n: number) => number {
  let state = seed;
  return (n) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % n;
  };
}

/** Repeatable values in (-1, 1) that use all of f64's bits, so that none is exact in f32. */
export function randomVector(length: number, seed: number): Float64Array {
  const next = randomIntegers(Math.imul(seed, 0x9e3779b1));
  return Float64Array.from({ length }, () => (next(2 ** 27) + next(2 ** 26) / 2 ** 26) / 2 ** 26 - 1);
}
