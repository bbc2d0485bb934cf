import type { SparseMatrix } from 'vcycle';
import { COLOURS } from '../shell/plot.js';

/** Half the canvas's width on the page, so that a lone entry can still be seen. */
const MOST_BINS = 160;
const FAINTEST = 0.55;

/** Bins the entries. A bin has the sign of its largest entry, and is brighter the more entries it holds. */
export function drawPattern(canvas: HTMLCanvasElement, A: SparseMatrix): void {
  const { rows, cols, rowPtr, colIdx, values } = A.toCsr();
  const perBin = Math.max(1, Math.max(rows, cols) / MOST_BINS);
  const [width, height] = [cols, rows].map((size) => Math.max(1, Math.ceil(size / perBin)));
  const counts = new Uint32Array(width * height);
  const largest = new Float64Array(counts.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
      const bin = Math.floor(i / perBin) * width + Math.floor(colIdx[k] / perBin);
      counts[bin]++;
      if (Math.abs(values[k]) > Math.abs(largest[bin])) largest[bin] = values[k];
    }
  }
  const context = Object.assign(canvas, { width, height }).getContext('2d');
  if (!context) return;
  const fullest = counts.reduce((a, b) => Math.max(a, b));
  for (const [bin, entries] of counts.entries()) {
    if (largest[bin] === 0) continue;
    context.globalAlpha = FAINTEST + ((1 - FAINTEST) * entries) / fullest;
    context.fillStyle = largest[bin] > 0 ? COLOURS.teal : COLOURS.orange;
    context.fillRect(bin % width, Math.floor(bin / width), 1, 1);
  }
}
