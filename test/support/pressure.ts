import { SparseMatrix } from '../../src/index.js';

/** The pressure equation of a closed m x m box, in f32 as a simulation has it. A density of 0 is a solid cell. */
export function pressureBox(m) {
  const neighbours = (i) =>
    [i - m, i % m > 0 ? i - 1 : -1, i, i % m < m - 1 ? i + 1 : -1, i + m].filter((j) => j >= 0 && j < m * m);
  const rows = Array.from({ length: m * m }, (_, i) => neighbours(i));
  const colIdx = Int32Array.from(rows.flat());
  const rowPtr = new Int32Array(m * m + 1);
  for (const [i, row] of rows.entries()) rowPtr[i + 1] = rowPtr[i] + row.length;
  const field = (f) => Float64Array.from(rows, (_, i) => f(((i % m) + 0.5) / m, (Math.floor(i / m) + 0.5) / m));

  function values(density) {
    const entries = new Float32Array(colIdx.length);
    for (let i = 0; i < m * m; i++) {
      let sum = 0;
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        const j = colIdx[k];
        if (j !== i && density[i] && density[j]) entries[k] = -2 / (density[i] + density[j]);
        sum -= entries[k];
      }
      entries[colIdx.indexOf(i, rowPtr[i])] = density[i] ? sum : 1;
    }
    return entries;
  }

  /** A density of 1, and of `inside` in a disc that circles the middle. */
  const blob = (time, inside = 10) =>
    field((x, y) => (Math.hypot(x - 0.5 - 0.25 * Math.cos(time), y - 0.5 - 0.25 * Math.sin(time)) < 0.12 ? inside : 1));

  /** Sources that sum to zero over the fluid. */
  function sources(time, density = field(() => 1)) {
    const b = field((x, y) => Math.sin(23 * x + 2 * time) * Math.cos(17 * y - time) + Math.sin(61 * x * y + time));
    const fluid = b.filter((_, i) => density[i] > 0);
    const mean = fluid.reduce((sum, v) => sum + v, 0) / fluid.length;
    return b.map((v, i) => (density[i] ? Math.fround(v - mean) : 0));
  }

  return {
    values,
    blob,
    sources,
    matrix: (entries) => SparseMatrix.fromCsr({ rows: m * m, rowPtr, colIdx, values: entries }),
  };
}
