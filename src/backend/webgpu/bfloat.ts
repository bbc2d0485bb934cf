// bfloat16 is the upper half of an f32. It has only eight bits, but all of f32's range, so it needs no scale for each
// row: any contrast fits, and entries that were equal stay equal, which keeps a matrix symmetric.

/** The values rounded to the nearest bfloat16, two to a word. The twin of shaders/bfloat.wgsl. */
export function packBfloats(values: Float32Array): Uint32Array {
  const bits = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const pairs = new Uint32Array(values.length / 2);
  for (let k = 0; k < pairs.length; k++)
    pairs[k] = ((bits[2 * k] + 0x8000) >>> 16) | ((bits[2 * k + 1] + 0x8000) & 0xffff0000);
  return pairs;
}
