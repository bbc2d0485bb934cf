import type { SolveResult } from '../node.js';
import type { System } from './system.js';

export function systemText({ A, origin }: System): string {
  const blocks = A.blockSize > 1 ? `, blocks of ${A.blockSize}` : '';
  return `A: ${origin.A}, ${count(A.rows)} x ${count(A.cols)}, ${count(A.nnz)} entries${blocks}\nb: ${origin.b}`;
}

export function resultText({ converged, status, message, iterations, residual, stats }: SolveResult): string {
  return [
    ...stats.fallbacks.map((fallback) => `fallback: ${fallback}`),
    `status: ${converged ? status : `not converged (${status})`}`,
    `iterations: ${iterations}`,
    `true residual: ${residual.toExponential(2)}`,
    `time: ${duration(stats.setupMs)} to set up, ${duration(stats.solveMs)} to solve on ${stats.backend}`,
    message,
  ].join('\n');
}

/** Everything but x, which `--out` writes. */
export function reportJson({ A, origin }: System, solver: unknown, { x: _x, ...result }: SolveResult): string {
  const matrix = { source: origin.A, rows: A.rows, cols: A.cols, nnz: A.nnz, blockSize: A.blockSize };
  return JSON.stringify({ matrix, rhs: origin.b, solver, ...result }, null, 2);
}

const count = (n: number): string => n.toLocaleString('en-US');

const duration = (ms: number): string => (ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(2)} s`);
