// The f64 twins of the shaders. Fused kernels go chunk by chunk, so that their passes meet in the cache.
import type { Csr } from '../../matrix/csr.js';
import { type Blocks, multiplyBlocks, multiplyRows } from '../../matrix/multiply.js';

const CHUNK = 1024;

export interface DotArrays {
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly ofSigns?: boolean;
  readonly result: Float64Array;
}

export interface ProductArrays {
  readonly A: Csr;
  readonly x: Float64Array;
  readonly out: Float64Array;
  readonly b?: Float64Array;
  readonly W?: Blocks;
  readonly base?: Float64Array;
  readonly dots: readonly DotArrays[];
}

export interface CombinationArrays {
  readonly out: Float64Array;
  readonly terms: readonly { readonly coefficient: () => number; readonly vector: Float64Array }[];
}

/** out = base + scale W (b - A x) */
export function productKernel({ A, x, out, b, W, base, dots }: ProductArrays): (scale: number) => void {
  const R = A.blockRows;
  const chunkRows = Math.ceil(CHUNK / R);
  const t = new Float64Array(chunkRows * R);
  const scaled = new Float64Array(t.length);
  return (scale) => {
    for (const dot of dots) dot.result[0] = 0;
    for (let first = 0; first < A.rows; first += chunkRows) {
      const last = Math.min(first + chunkRows, A.rows);
      const start = first * R;
      const end = last * R;
      multiplyRows(A, x, first, last, t);
      if (b && base && W?.size === 1) relax(scale, W.values, b, t, base, out, start, end);
      else {
        if (b) subtractFrom(b, t, start, end);
        if (W) multiplyBlocks(W, 1, t, scaled, start, end - start);
        store(scale, W ? scaled : t, base, out, start, end);
      }
      addDots(dots, start, end);
    }
  };
}

function relax(
  omega: number,
  w: Float64Array,
  b: Float64Array,
  t: Float64Array,
  x: Float64Array,
  out: Float64Array,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) out[i] = x[i] + omega * w[i] * (b[i] - t[i - start]);
}

function subtractFrom(b: Float64Array, t: Float64Array, start: number, end: number): void {
  for (let i = start; i < end; i++) t[i - start] = b[i] - t[i - start];
}

function store(
  scale: number,
  t: Float64Array,
  base: Float64Array | undefined,
  out: Float64Array,
  start: number,
  end: number,
): void {
  if (base) for (let i = start; i < end; i++) out[i] = base[i] + scale * t[i - start];
  else if (scale === 1) out.set(t.subarray(0, end - start), start);
  else for (let i = start; i < end; i++) out[i] = scale * t[i - start];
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

function addDots(dots: readonly DotArrays[], start: number, end: number): void {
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
