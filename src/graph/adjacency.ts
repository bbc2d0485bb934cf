import { accumulate, type Pattern } from '../matrix/csr.js';

/** The undirected graph of a square pattern: i and j are neighbours if either entry is stored. Rows are not sorted. */
export function adjacency({ rows, rowPtr, colIdx }: Pattern): Pattern {
  const ptr = new Int32Array(rows + 1);
  // Rows are met in order, so a cursor in each finds the mirror entries.
  const cursor = rowPtr.slice();
  const unmirrored = new Uint8Array(colIdx.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const j = colIdx[k];
      if (j === i) continue;
      while (cursor[j] < rowPtr[j + 1] && colIdx[cursor[j]] < i) cursor[j]++;
      if (cursor[j] === rowPtr[j + 1] || colIdx[cursor[j]] !== i) unmirrored[k] = 1;
      ptr[i + 1]++;
      ptr[j + 1] += unmirrored[k];
    }
  }
  const next = accumulate(ptr).slice();
  const idx = new Int32Array(ptr[rows]);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      if (colIdx[k] !== i) idx[next[i]++] = colIdx[k];
      if (unmirrored[k]) idx[next[colIdx[k]]++] = i;
    }
  }
  return { rows, cols: rows, rowPtr: ptr, colIdx: idx };
}

/** Each vertex's distance from the lowest vertex of its component. */
export function distances({ rows, rowPtr, colIdx }: Pattern): Int32Array {
  const distance = new Int32Array(rows).fill(-1);
  const queue = new Int32Array(rows);
  for (let root = 0, head = 0, tail = 0; root < rows; root++) {
    if (distance[root] >= 0) continue;
    distance[root] = 0;
    queue[tail++] = root;
    while (head < tail) {
      const i = queue[head++];
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        if (distance[colIdx[k]] >= 0) continue;
        distance[colIdx[k]] = distance[i] + 1;
        queue[tail++] = colIdx[k];
      }
    }
  }
  return distance;
}
