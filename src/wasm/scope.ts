// Arrays for kernels. Synchronous work runs in a scope, which holds what is allocated in it, so no code frees by hand.
import { Arena, type ArrayType } from './arena.js';
import { arraysIn, type NumberArray, substitute } from './argument.js';
import { runChunks } from './chunks.js';
import { Holding, Workspace } from './workspace.js';

interface Scope {
  readonly holding: Holding;
  /** The arena's copies of arrays from outside it. */
  readonly copies: Map<NumberArray, NumberArray>;
  readonly outer?: Scope;
}

let scope: Scope | undefined;

/** Pages of this many bytes are cleared at a time. */
const CLEARING_CHUNK = 2 ** 20;

function inScope<T>(inner: Scope | undefined, work: () => T): T {
  const before = scope;
  scope = inner;
  try {
    return work();
  } finally {
    scope = before;
  }
}

/** Runs synchronous work whose arrays all go to `holding`. */
export const within = <T>(holding: Holding, work: () => T): T => inScope({ holding, copies: new Map() }, work);

/** Runs the caller's own code, which must never get an array of the arena. */
export const outsideArena = <T>(work: () => T): T => inScope(undefined, work);

/**
 * Runs synchronous work, and then frees what it has allocated but for the arrays in its result, which is plain data.
 * Outside any scope it borrows an arena, and the result gets ordinary arrays.
 */
export function withScratch<T>(work: () => T): T {
  const outer = scope;
  const holding = new Holding(outer?.holding.workspace ?? new Workspace());
  try {
    const result = inScope({ holding, copies: new Map(), outer }, work);
    if (!outer) return copiedOut(result, holding.arena);
    outer.holding.keep(result);
    return result;
  } finally {
    holding.release();
  }
}

/** Plain data with ordinary arrays for those in an arena. A part that has none, as the caller's objects, stays itself. */
export function copiedOut<T>(data: T, arena: Arena): T {
  const isInside = (array: NumberArray): boolean => Arena.of(array) === arena;
  return substitute(data, (part) => {
    if (!arraysIn(part).some(isInside)) return part;
    return ArrayBuffer.isView(part) ? (part as NumberArray).slice() : undefined;
  }) as T;
}

export const currentHolding = (): Holding | undefined => scope?.holding;

/** How many threads a kernel may run on. Each has a number below this, by which it finds its own scratch arrays. */
export const threadCount = (): number => scope?.holding.workspace.threads ?? 1;

/** The bytes that the arena may grow to. */
export const arenaLimit = (): number => scope?.holding.arena.limit ?? Number.POSITIVE_INFINITY;

function allocate<Values extends NumberArray>(Type: ArrayType<Values>, length: number, cleared: boolean): Values {
  if (!scope) return new Type(length);
  const { holding } = scope;
  const { block, stale } = holding.arena.allocate(length * Type.BYTES_PER_ELEMENT);
  holding.adopt(block);
  if (cleared) runChunks(holding, 'clearBytes', stale, CLEARING_CHUNK, [block.start], true);
  return holding.arena.view(Type, block, length);
}

/** An array of zeros: in the arena, or outside any scope an ordinary one. */
export const zeros = <Values extends NumberArray>(Type: ArrayType<Values>, length: number): Values =>
  allocate(Type, length, true);

/** The same, but holding anything. Pages that are never touched cost nothing, so its length may be generous. */
export const reserve = <Values extends NumberArray>(Type: ArrayType<Values>, length: number): Values =>
  allocate(Type, length, false);

/** The first entries of a whole array from `reserve`, whose other entries are freed. */
export function shorten<Values extends NumberArray>(array: Values, length: number): Values {
  const allocator = Arena.of(array)?.allocator;
  const block = allocator?.at(array.byteOffset);
  if (block) allocator?.shrink(block, length * array.BYTES_PER_ELEMENT);
  return array.subarray(0, length) as Values;
}

/** A longer array from `reserve` that starts with the same entries. This scope lets go of the shorter. */
export function lengthen<Values extends NumberArray>(array: Values, length: number): Values {
  const longer = reserve(array.constructor as ArrayType<Values>, length);
  longer.set(array);
  scope?.holding.letGo(array);
  return longer;
}

/** The array itself if it is in the scope's arena, or its pinned copy. */
export function inArena<Values extends NumberArray>(array: Values): Values | undefined {
  if (scope && Arena.of(array) === scope.holding.arena) return array;
  for (let each = scope; each; each = each.outer) if (each.copies.has(array)) return each.copies.get(array) as Values;
  return undefined;
}

export function copyOf<Values extends NumberArray>(array: Values): Values {
  const copy = reserve(array.constructor as ArrayType<Values>, array.length);
  copy.set(array);
  return copy;
}

/**
 * Copies the arrays in plain data to the arena once, for all kernels of this scope. Else each call copies those that
 * are outside it. They must not change meanwhile.
 */
export function pin(data: unknown): void {
  if (!scope) return;
  for (const array of arraysIn(data)) if (!inArena(array)) scope.copies.set(array, copyOf(array));
}

/** Frees the copies that `pin` has made, in this scope or an outer one, so that later arrays take their pages. */
export function unpin(data: unknown): void {
  for (const array of arraysIn(data)) {
    for (let each = scope; each; each = each.outer) {
      each.holding.letGo(each.copies.get(array));
      each.copies.delete(array);
    }
  }
}
