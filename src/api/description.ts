import type { AdapterDescription } from '../backend/backend.js';
import { height } from '../matrix/csr.js';
import { levelsOf } from '../preconditioners/table.js';
import type { Setup } from '../setup/setup.js';
import type { SelectedBackend } from '../strategy/backend.js';
import type { MethodCandidate } from '../strategy/candidates.js';
import { complexities } from './hierarchy.js';

/** The size of one level of a preconditioner, and what runs on it. */
export interface LevelDescription {
  /** The number of scalar rows. */
  rows: number;
  /** Stored scalar entries, counting whole blocks. */
  nnz: number;
  /** The number of unknowns in a block. */
  blockSize: number;
  /** The level's smoother, or on the last level its solver. */
  solver: string;
}

/** The choices that a solver or preconditioner made. It survives JSON, and `String()` of it is a report. */
export interface Description {
  /** Where it runs. */
  backend: 'webgpu' | 'cpu';
  /** The WebGPU adapter, if it runs on one. */
  adapter?: AdapterDescription;
  /** The iterative method. Absent for a preconditioner on its own. */
  method?: string;
  /** The preconditioner's type, such as `'amg'`. */
  preconditioner: string;
  /** The preconditioner in a few words. */
  summary: string;
  /** Why each choice was made. */
  reasons: {
    /** Why it runs on WebGPU, or on the CPU. */
    backend: string;
    /** Why it takes this method. */
    method?: string;
    /** Why it takes this preconditioner. */
    preconditioner?: string;
  };
  /** Repairs and other things worth knowing. */
  notes: string[];
  /** The levels, finest first. */
  levels: LevelDescription[];
  /** The stored entries of all levels, divided by those of the finest. */
  operatorComplexity: number;
  /** The rows of all levels, divided by those of the finest. */
  gridComplexity: number;
  /** All of this as a report of several lines. */
  toString(): string;
}

export function describe(
  { plan, notes, refusals, candidate }: Setup,
  { backend, reason }: SelectedBackend,
  method?: MethodCandidate,
): Description {
  const { levels: upper, last } = levelsOf(plan);
  const levels = [...upper.map(({ smoother }) => smoother), last].map(({ A: { matrix }, summary }) => ({
    rows: height(matrix),
    nnz: matrix.values.length,
    blockSize: matrix.blockRows,
    solver: summary,
  }));
  return withReport({
    backend: backend.name,
    ...(backend.adapter && { adapter: backend.adapter }),
    ...(method && { method: method.name }),
    preconditioner: plan.type,
    summary: plan.summary,
    reasons: { backend: reason, ...(method && { method: method.reason }), preconditioner: candidate.reason },
    notes: [...refusals, ...notes, ...backend.notes],
    levels,
    ...complexities(plan),
  });
}

export const withReport = (description: Description): Description =>
  Object.defineProperty(description, 'toString', { value: () => report(description) });

function report({
  backend,
  adapter,
  method,
  summary,
  reasons,
  notes,
  levels,
  operatorComplexity,
  gridComplexity,
}: Description): string {
  const because = (choice: string, reason?: string): string => (reason ? `${choice} (${reason})` : choice);
  const facts = [
    ['back end', because(backend, reasons.backend)],
    ['adapter', adapter && `${adapter.name} (${adapter.software ? 'software' : 'hardware'})`],
    ['method', method && because(method, reasons.method)],
    ['preconditioner', because(summary, reasons.preconditioner)],
    ...notes.map((note) => ['note', note]),
  ];
  const count = (value: number): string => value.toLocaleString('en-US');
  const table = [
    ['level', 'rows', 'entries', 'block', 'solver'],
    ...levels.map((level, depth) => [
      `${depth}`,
      count(level.rows),
      count(level.nnz),
      `${level.blockSize}`,
      level.solver,
    ]),
  ];
  return [
    ...facts.filter(([, text]) => text).map(([name = '', text]) => `${name.padEnd(16)}${text}`),
    '',
    ...table.map(
      ([depth, rows, entries, block, solver]) =>
        `${depth.padStart(5)}${rows.padStart(12)}${entries.padStart(13)}${block.padStart(7)}  ${solver}`,
    ),
    `operator complexity ${operatorComplexity.toFixed(2)}, grid complexity ${gridComplexity.toFixed(2)}`,
  ].join('\n');
}
