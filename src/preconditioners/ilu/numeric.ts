import type { Schedule } from '../../graph/schedule.js';
import { type Csr, csr, longestRow } from '../../matrix/csr.js';
import type { Blocks } from '../../matrix/multiply.js';
import { inOrder, inParallel, rangeOf } from '../../wasm/call.js';
import { pin, reserve, threadCount, withScratch, zeros } from '../../wasm/scope.js';
import { SINGULAR_BLOCK } from '../relaxation/diagonal.js';
import type { FactorPattern } from './symbolic.js';
import type { Triangles } from './triangles.js';

/** How a pivot makes up for the entries that elimination drops. */
export const MODIFICATIONS: readonly Modification[] = ['none', 'row-sum', 'signed', 'absolute', 'positive'];

/** What ILU adds to a pivot for the entries that it drops from its row. */
export type Modification = 'none' | 'row-sum' | 'signed' | 'absolute' | 'positive';

/** In the order of the kernel's `Kind`. */
const KINDS = ['diagonal', ...MODIFICATIONS] as const;

/** A level's rows lie scattered in memory, so going by levels pays only where they average this many chunks. */
const CHUNKS_WORTH_LEVELS = 4;

/** Unused places after each thread's work space, so that no two threads write to one cache line. */
const GAP = 16;

export interface Factorisation {
  readonly lower: Csr;
  readonly upper: Csr;
  readonly W: Blocks;
  /** The rows whose pivots were singular, in the order of elimination. */
  readonly repaired: number[];
}

/**
 * Gaussian elimination row by row, within a pattern. DILU is the same with every update dropped but the pivots'.
 * A row's arithmetic is the same whether the rows are taken one by one or by the levels of the lower triangle.
 */
export function eliminate(
  A: Csr,
  pattern: FactorPattern,
  { lower, upper }: Triangles,
  { sequence, levels }: Schedule,
  kind: Modification | 'diagonal',
): Factorisation {
  return withScratch(() => {
    const { rows, blockRows: size } = A;
    const { places } = pattern;
    const area = size * size;
    pin([A, lower, upper, places]);
    const [L, U, W] = [lower.colIdx.length, upper.colIdx.length, rows].map((n) => reserve(Float64Array, n * area));
    const isRepaired = zeros(Uint8Array, rows);

    const { chunk } = rangeOf(rows, pattern.colIdx.length * area);
    const depth = levels.start.length - 1;
    const threads = rows >= CHUNKS_WORTH_LEVELS * chunk * depth ? threadCount() : 1;
    const longest = longestRow(pattern);
    const stride = (longest + 4) * area + 4 * size + GAP;
    const slots = zeros(Int32Array, threads * rows);
    const [values, indices] = [reserve(Float64Array, threads * stride), reserve(Int32Array, threads * stride)];
    const given = [A, lower, upper, places, KINDS.indexOf(kind), SINGULAR_BLOCK] as const;
    const args = [...given, slots, values, indices, longest, stride, L, U, W, isRepaired] as const;

    if (threads === 1) inOrder('eliminateRows', { count: rows, chunk }, sequence, ...args);
    else {
      for (let level = 0; level < depth; level++) {
        const members = levels.members.subarray(levels.start[level], levels.start[level + 1]);
        inParallel('eliminateRows', { count: members.length, chunk }, members, ...args);
      }
    }
    return {
      lower: csr(lower, L, size),
      upper: csr(upper, U, size),
      W: { values: W, size },
      repaired: isRepaired.includes(1) ? Array.from(sequence.filter((row) => isRepaired[row])) : [],
    };
  });
}
