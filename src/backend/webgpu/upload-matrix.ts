import type { Operator } from '../operands.js';
import { packBfloats } from './bfloat.js';
import type { Memory, Words } from './memory.js';
import type { PackedMatrix } from './packed.js';

/** A browser copies this much in a few milliseconds. */
const WORDS_A_PIECE = 2 ** 20;

/** Uploads a matrix in pieces, and lets `pause` run around those of a large one. */
export async function uploadMatrix(
  memory: Memory,
  A: Operator,
  packed: PackedMatrix,
  rough: boolean,
  guard: (calls: () => void) => void,
  pause: () => Promise<void>,
): Promise<void> {
  const pieces: (() => void)[] = [];
  const inPieces = (label: string, words: number, piece: (start: number, end: number) => Words): GPUBuffer => {
    const buffer = memory.allocate(label, 4 * words);
    for (let at = 0; at < words; at += WORDS_A_PIECE)
      pieces.push(() => memory.write(buffer, piece(at, at + WORDS_A_PIECE), 4 * at));
    return buffer;
  };
  const store = (label: string, data: Words): GPUBuffer =>
    inPieces(label, data.length, (start, end) => data.subarray(start, end));
  const storeBfloats = (values: Float32Array): GPUBuffer =>
    inPieces('rounded values', values.length / 2, (start, end) => packBfloats(values.subarray(2 * start, 2 * end)));
  guard(() => memory.place(A, packed, store, rough ? storeBfloats : undefined));
  const large = packed.bands.some(({ values }) => values.length >= WORDS_A_PIECE);
  for (const piece of pieces) {
    if (large) await pause();
    guard(piece);
  }
  if (large) await pause();
}
