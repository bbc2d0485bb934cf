// What can be told about a square scalar matrix in a pass or two over its entries.
import { chunksIn, inParallel, rowsOf } from '../wasm/call.js';
import { pin, withScratch, zeros } from '../wasm/scope.js';
import type { Csr } from './csr.js';
import { unitScale } from './vectors.js';

export interface Properties {
  /** Rows that fix their unknown on their own: identity rows, and penalty rows with a huge diagonal. */
  readonly dirichlet: Int32Array;
  /** The first entry that differs from its mirror image, Dirichlet unknowns aside. Absent if A is symmetric. */
  readonly asymmetry?: { readonly row: number; readonly column: number };
  /** The first row that has entries but a zero diagonal. */
  readonly zeroDiagonal?: number;
  /** Whether the diagonal entries of the other rows have one sign, as in a definite matrix. */
  readonly oneSign: boolean;
  /** The greatest ratio of a row's other entries, summed by size, to its diagonal. */
  readonly offDiagonalRatio: number;
  /** The power of two that centres the rows' sizes on 1. */
  readonly scale: number;
  /** The ratio of the largest row to the smallest. */
  readonly spread: number;
  /** The most entries in one row. */
  readonly longestRow: number;
}

/** A penalty this many times its row's other entries makes it a Dirichlet row. */
export const PENALTY = 1e12;
/** Mirror entries may differ by f32 rounding, or by f64 rounding of the diagonals beside them. */
const ENTRY_TOLERANCE = 3e-7;
const DIAGONAL_TOLERANCE = 1e-13;
/** Entries that were summed in f32 carry the f32 rounding of those diagonals, however small they have come out. */
const F32_TOLERANCE = 1e-6;
/** A matrix that was symmetric has the benefit of the doubt: a turned block may carry the rounding of a stiffer direction. */
const F32_TOLERANCE_ONCE_SYMMETRIC = 1e-4;
/** A few roundings of f64. */
const EXACT_TOLERANCE = 1e-14;
/** Difference form adds a_ij x_i to a row and takes it off again, which costs digits where a_ij dwarfs a_ii. */
const MAX_OFF_DIAGONAL_RATIO = 32;

/** Symmetric with a diagonal of one sign: what a definite matrix looks like without factorising it. */
export const looksDefinite = ({ asymmetry, oneSign }: Properties): boolean => !asymmetry && oneSign;

/** Whether every row is diagonally dominant, as in diffusion and upwind convection, but for the rounding of f32. */
export const isDominant = ({ offDiagonalRatio }: Properties): boolean => offDiagonalRatio <= 1 + 1e-6;

export const allowsDifferenceForm = ({ offDiagonalRatio }: Properties): boolean =>
  offDiagonalRatio <= MAX_OFF_DIAGONAL_RATIO;

/** What the kernel `surveyRows` reports for each chunk, in its order. */
const FINDINGS = [
  'smallest',
  'largest',
  'smallestFree',
  'largestFree',
  'ratio',
  'zeroDiagonal',
  'positive',
  'negative',
  'longest',
  'marked',
  'smallestDiagonal',
] as const;
type Finding = (typeof FINDINGS)[number];

/** `earlier` are those of the same matrix before its values changed. */
export function propertiesOf(A: Csr, earlier?: Properties): Properties {
  return withScratch(() => {
    pin(A);
    const range = rowsOf(A);
    const isDirichlet = zeros(Uint8Array, A.rows);
    const findings = new Float64Array(FINDINGS.length * chunksIn(range));
    inParallel('surveyRows', range, range.chunk, A, PENALTY, isDirichlet, findings);
    const all = (name: Finding): Float64Array => findings.filter((_, e) => FINDINGS[e % FINDINGS.length] === name);
    const least = (name: Finding): number => all(name).reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
    const most = (name: Finding): number => all(name).reduce((a, b) => Math.max(a, b), 0);
    const middle = (smallest: Finding, largest: Finding): number =>
      most(largest) && Math.sqrt(least(smallest)) * Math.sqrt(most(largest));
    const dirichlet = new Int32Array(all('marked').reduce((a, b) => a + b, 0));
    for (let i = 0, count = 0; count < dirichlet.length; i++) if (isDirichlet[i]) dirichlet[count++] = i;
    const zeroDiagonal = least('zeroDiagonal') < A.rows ? least('zeroDiagonal') : undefined;
    return {
      dirichlet,
      asymmetry: symmetryOf(A, isDirichlet, least('smallestDiagonal'), earlier).asymmetry,
      zeroDiagonal,
      oneSign: !(most('positive') && most('negative')) && zeroDiagonal === undefined,
      offDiagonalRatio: most('ratio'),
      scale: unitScale(middle('smallestFree', 'largestFree') || middle('smallest', 'largest')),
      spread: most('largest') / least('smallest'),
      longestRow: most('longest'),
    };
  });
}

/** Whether every entry equals its mirror image to the rounding of f64, in Dirichlet rows too. */
export function isSymmetric(A: Csr): boolean {
  return withScratch(() => symmetryOf(A, zeros(Uint8Array, A.rows), 0).exactlySymmetric);
}

function symmetryOf(
  A: Csr,
  isDirichlet: Uint8Array,
  smallestDiagonal: number,
  earlier?: Properties,
): Pick<Properties, 'asymmetry'> & { exactlySymmetric: boolean } {
  const range = rowsOf(A);
  const [rows, columns, unpaired] = [0, 1, 2].map(() => zeros(Int32Array, chunksIn(range)));
  const search = (upperOnly: boolean, entryTolerance: number, f32Tolerance: number): Properties['asymmetry'] => {
    const tolerances = [entryTolerance, DIAGONAL_TOLERANCE, f32Tolerance, smallestDiagonal] as const;
    inParallel('findAsymmetry', range, range.chunk, A, isDirichlet, ...tolerances, upperOnly, rows, columns, unpaired);
    const chunk = rows.findIndex((row) => row >= 0);
    return chunk < 0 ? undefined : { row: rows[chunk], column: columns[chunk] };
  };
  // Half of the entries settle it, if they are the mirror images of all the others.
  const asymmetryBeyond = (...tolerances: [entry: number, f32: number]): Properties['asymmetry'] =>
    !search(true, ...tolerances) && unpaired.reduce((a, b) => a + b, 0) === 0
      ? undefined
      : search(false, ...tolerances);
  const exactlySymmetric = !asymmetryBeyond(EXACT_TOLERANCE, DIAGONAL_TOLERANCE);
  const f32Tolerance = earlier && !earlier.asymmetry ? F32_TOLERANCE_ONCE_SYMMETRIC : F32_TOLERANCE;
  return { asymmetry: exactlySymmetric ? undefined : asymmetryBeyond(ENTRY_TOLERANCE, f32Tolerance), exactlySymmetric };
}
