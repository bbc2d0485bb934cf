// What the generators share. Each gives CSR arrays and b, with the same bits every time.

/** Collects entries in any order, and sums those that repeat. */
export class Entries {
  #list = new Float64Array(3 * 1024);
  #length = 0;

  add(i, j, value) {
    if (this.#length === this.#list.length) {
      const longer = new Float64Array(2 * this.#length);
      longer.set(this.#list);
      this.#list = longer;
    }
    this.#list[this.#length++] = i;
    this.#list[this.#length++] = j;
    this.#list[this.#length++] = value;
  }

  addBoth(i, j, value) {
    this.add(i, j, value);
    this.add(j, i, value);
  }

  /** Adds weight v v^T, for the v that has these coefficients at these unknowns. */
  addSquare(unknowns, v, weight) {
    for (const [s, i] of unknowns.entries())
      for (const [t, j] of unknowns.entries()) this.add(i, j, weight * (v[s] * v[t]));
  }

  toCsr(rows) {
    const list = this.#list;
    const last = new Int32Array(rows).fill(-1);
    const earlier = new Int32Array(this.#length / 3);
    for (let k = 0; k < earlier.length; k++) {
      earlier[k] = last[list[3 * k]];
      last[list[3 * k]] = k;
    }
    const [rowPtr, colIdx, values] = [
      new Int32Array(rows + 1),
      new Int32Array(earlier.length),
      new Float64Array(earlier.length),
    ];
    const [sums, seenIn] = [new Float64Array(rows), new Int32Array(rows).fill(-1)];
    let end = 0;
    for (let i = 0; i < rows; i++) {
      for (let k = last[i]; k >= 0; k = earlier[k]) {
        const j = list[3 * k + 1];
        if (seenIn[j] !== i) {
          seenIn[j] = i;
          sums[j] = 0;
          colIdx[end++] = j;
        }
        sums[j] += list[3 * k + 2];
      }
      colIdx.subarray(rowPtr[i], end).sort();
      for (let k = rowPtr[i]; k < end; k++) values[k] = sums[colIdx[k]];
      rowPtr[i + 1] = end;
    }
    return { rows, rowPtr, colIdx: colIdx.slice(0, end), values: values.slice(0, end) };
  }
}

/** Removes the unknowns to which `known` gives a value, and moves their columns to b. */
export function eliminate(matrix, known) {
  let rows = 0;
  const place = Int32Array.from({ length: matrix.rows }, (_, i) => (known(i) === undefined ? rows++ : -1));
  const [A, b] = [new Entries(), new Float64Array(rows)];
  eachEntry(matrix, (i, j, v) => {
    if (place[i] < 0) return;
    if (place[j] < 0) b[place[i]] -= v * known(j);
    else A.add(place[i], place[j], v);
  });
  return { ...A.toCsr(rows), b };
}

export function eachEntry({ rows, rowPtr, colIdx, values }, visit) {
  for (let i = 0; i < rows; i++) for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) visit(i, colIdx[k], values[k], k);
}

export function times(matrix, x) {
  const y = new Float64Array(matrix.rows);
  eachEntry(matrix, (i, j, v) => (y[i] += v * x[j]));
  return y;
}

/** Visits a grid's points with their indices, the first axis fastest. */
export function eachPoint(shape, visit) {
  const p = shape.map(() => 0);
  for (let i = 0, n = count(shape); i < n; i++) {
    visit(p.slice(), i);
    for (let d = 0; d < p.length && ++p[d] === shape[d]; d++) p[d] = 0;
  }
}

/** Visits the index (-1 outside the grid), axis and side of each neighbour. */
export function eachNeighbour(shape, p, visit) {
  for (let d = 0; d < p.length; d++) for (const side of [-1, 1]) visit(indexIn(shape, moved(p, d, side)), d, side);
}

export const indexIn = (shape, p) =>
  p.every((s, d) => s >= 0 && s < shape[d]) ? p.reduceRight((i, s, d) => i * shape[d] + s, 0) : -1;
export const moved = (p, axis, by) => p.map((s, d) => (d === axis ? s + by : s));
export const count = (shape) => shape.reduce((product, n) => product * n, 1);
export const dot = (u, v) => u.reduce((sum, t, k) => sum + t * v[k], 0);

export function centred(v) {
  const mean = v.reduce((sum, t) => sum + t, 0) / v.length;
  return v.map((t) => t - mean);
}

/** Numbers in (0, 1), by a Lehmer sequence. */
export function generator(seed) {
  let state = 123456789 + 7654321 * seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Numbers in (-1, 1). */
export function noise(length, seed = 0) {
  const random = generator(seed);
  return Float64Array.from({ length }, () => 2 * random() - 1);
}
