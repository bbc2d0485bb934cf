// The f64 twins of the shaders. Fused kernels go chunk by chunk, so that their passes meet in the cache.

export const CHUNK = 1024;

export interface DotArrays {
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly ofSigns?: boolean;
  readonly result: Float64Array;
}

export interface CombinationArrays {
  readonly out: Float64Array;
  readonly terms: readonly { readonly coefficient: () => number; readonly vector: Float64Array }[];
}

export function combine(combinations: readonly CombinationArrays[], dots: readonly DotArrays[], length: number): void {
  const active = combinations.map(({ out, terms }) => ({
    out,
    // The term that reads `out` must come before `out` is first written.
    terms: terms
      .map(({ coefficient, vector }) => ({ c: coefficient(), vector }))
      .filter(({ c }) => c !== 0)
      .sort((p, q) => Number(q.vector === out) - Number(p.vector === out)),
  }));
  for (const dot of dots) dot.result[0] = 0;
  for (let start = 0; start < length; start += CHUNK) {
    const end = Math.min(start + CHUNK, length);
    for (const { out, terms } of active) {
      const [p, q] = terms;
      if (!p) out.fill(0, start, end);
      else if (!q) scaleRange(p.c, p.vector, out, start, end);
      else addRange(p.c, p.vector, q.c, q.vector, out, start, end);
      for (let k = 2; k < terms.length; k++) addRange(1, out, terms[k].c, terms[k].vector, out, start, end);
    }
    addDots(dots, start, end);
  }
}

function scaleRange(a: number, x: Float64Array, out: Float64Array, start: number, end: number): void {
  for (let i = start; i < end; i++) out[i] = a * x[i];
}

export function addRange(
  a: number,
  x: Float64Array,
  b: number,
  y: Float64Array,
  out: Float64Array,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) out[i] = a * x[i] + b * y[i];
}

export function addDots(dots: readonly DotArrays[], start: number, end: number): void {
  for (const { a, b, ofSigns, result } of dots) {
    if (!ofSigns) result[0] += dotRange(a, b, start, end);
    else for (let i = start; i < end; i++) result[0] += a[i] * Math.sign(b[i]);
  }
}

/** Two sums, since one would wait on its own additions. */
function dotRange(a: Float64Array, b: Float64Array, start: number, end: number): number {
  let even = 0;
  let odd = 0;
  let i = start;
  for (; i + 1 < end; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return even + odd + (i < end ? a[i] * b[i] : 0);
}
