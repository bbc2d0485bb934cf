import type { SolveResult } from '../node.js';
import { count, duration } from './format.js';
import type { Subject, System } from './system.js';

export function matrixText({ A, source }: Subject): string {
  const blocks = A.blockSize > 1 ? `, blocks of ${A.blockSize}` : '';
  return `A: ${source}, ${count(A.rows)} x ${count(A.cols)}, ${count(A.nnz)} entries${blocks}`;
}

export function systemText(system: System): string {
  const { rhs, b } = system;
  return `${matrixText(system)}\nb: ${rhs}${b.length > 1 ? `, ${count(b.length)} columns` : ''}`;
}

export function resultsText(results: SolveResult[]): string {
  if (results.length === 1) return resultText(results[0]);
  return results.map((result, k) => `column ${k + 1} of ${results.length}\n${resultText(result)}`).join('\n\n');
}

function resultText({ converged, status, message, iterations, residual, stats }: SolveResult): string {
  return [
    ...stats.fallbacks.map((fallback) => `fallback: ${fallback}`),
    `status: ${converged ? status : `not converged (${status})`}`,
    `iterations: ${iterations}`,
    `true residual: ${residual.toExponential(2)}`,
    `time: ${duration(stats.setupMs)} to set up, ${duration(stats.solveMs)} to solve on ${stats.backend}`,
    message,
  ].join('\n');
}

export function matrixJson({ A: { rows, cols, nnz, blockSize }, source }: Subject): object {
  return { source, rows, cols, nnz, blockSize };
}

export const systemJson = (system: System): object => ({ matrix: matrixJson(system), rhs: system.rhs });

/** Everything but x, which `--out` writes. */
export const resultJson = ({ x: _x, ...result }: SolveResult): Omit<SolveResult, 'x'> => result;

/** One right-hand side's fields stand in the report itself, and those of several in a list. */
export function resultsJson(results: SolveResult[]): object {
  if (results.length === 1) return resultJson(results[0]);
  return { converged: results.every(({ converged }) => converged), results: results.map(resultJson) };
}
