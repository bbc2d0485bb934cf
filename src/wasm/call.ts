// Calls of the kernels in kernels/. An array from outside the arena is copied in, and back if the kernel writes it.
import type { Argument, MatrixArgument, NumberArray } from './argument.js';
import { runChunks } from './chunks.js';
import { PARAMETER_KINDS, type RangedKernels, type WholeKernels } from './generated/signatures.js';
import { copyOf, currentHolding, inArena, reserve, withScratch } from './scope.js';
import type { Holding } from './workspace.js';

/** The items 0 to `count`, and how many a call takes. `chunk` must never depend on the number of threads. */
export interface Range {
  readonly count: number;
  readonly chunk: number;
}

/** Work on this many entries takes tens of microseconds: far longer than handing it to a thread. */
const ENTRIES_A_CHUNK = 32_768;

/** Chunks of about equal work, for `count` items that have `entries` entries in all. */
export const rangeOf = (count: number, entries = count): Range => ({
  count,
  chunk: Math.ceil((ENTRIES_A_CHUNK * Math.max(count, 1)) / Math.max(entries, count, 1)),
});

/** A matrix's block rows. */
export const rowsOf = (A: MatrixArgument): Range => rangeOf(A.rows, (A.values ?? A.colIdx).length);

/** The length of an array with an entry for each chunk, which a kernel finds at first / chunk. */
export const chunksIn = ({ count, chunk }: Range): number => Math.ceil(count / chunk);

/** Runs a kernel's chunks on all threads, in any order. */
export function inParallel<Name extends keyof RangedKernels>(
  name: Name,
  range: Range,
  ...args: RangedKernels[Name]
): void {
  marshalled(name, args, (holding, parameters) => runChunks(holding, name, range.count, range.chunk, parameters, true));
}

/** Runs a kernel's chunks on this thread, in order. */
export function inOrder<Name extends keyof RangedKernels>(
  name: Name,
  range: Range,
  ...args: RangedKernels[Name]
): void {
  marshalled(name, args, (holding, parameters) =>
    runChunks(holding, name, range.count, range.chunk, parameters, false),
  );
}

/** Calls a kernel that takes no range, and returns its result. */
export function once<Name extends keyof WholeKernels>(name: Name, ...args: WholeKernels[Name]): number {
  return marshalled(name, args, ({ arena }, parameters) => arena.exports[name](...parameters));
}

/**
 * A call that can be repeated at little cost, outside any scope, for as long as the present scope's holding lasts.
 * An array from outside the arena is copied in now, and never back.
 */
export function bind<Name extends keyof RangedKernels>(
  name: Name,
  range: Range,
  order: 'in parallel' | 'in order',
  ...args: RangedKernels[Name]
): () => void {
  const holding = currentHolding() as Holding;
  const parameters = parametersOf(name, args, []);
  return () => runChunks(holding, name, range.count, range.chunk, parameters, order === 'in parallel');
}

type KernelName = keyof typeof PARAMETER_KINDS;
type Written = [original: NumberArray, copy: NumberArray];

function marshalled<T>(name: KernelName, args: Argument[], call: (holding: Holding, parameters: number[]) => T): T {
  return withScratch(() => {
    const written: Written[] = [];
    const result = call(currentHolding() as Holding, parametersOf(name, args, written));
    for (const [original, copy] of written) original.set(copy);
    return result;
  });
}

function parametersOf(name: KernelName, args: Argument[], written: Written[]): number[] {
  const copies = new Map<NumberArray, NumberArray>();
  const addressOf = (array: NumberArray | undefined, isWritten = false): number => {
    if (!array) return 0;
    const inside = inArena(array) ?? copies.get(array) ?? copyOf(array);
    copies.set(array, inside);
    if (isWritten && inside !== array) written.push([array, inside]);
    return inside.byteOffset;
  };
  const describe = ({ rows, cols, blockRows = 1, blockCols = 1, rowPtr, colIdx, values }: MatrixArgument): number => {
    const fields = [rows, cols, blockRows, blockCols, addressOf(rowPtr), addressOf(colIdx), addressOf(values)];
    const matrix = reserve(Uint32Array, fields.length);
    matrix.set(fields);
    return matrix.byteOffset;
  };
  return args.map((argument, k) => {
    if (typeof argument !== 'object') return Number(argument ?? 0);
    return ArrayBuffer.isView(argument) ? addressOf(argument, PARAMETER_KINDS[name][k] === 'w') : describe(argument);
  });
}
