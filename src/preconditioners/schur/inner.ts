// Sets up a preconditioner for one block.
import { operator } from '../../backend/operands.js';
import { VcycleError } from '../../errors.js';
import { components } from '../../graph/components.js';
import { toBlocks } from '../../matrix/blocks.js';
import { type Csr, csr, diagonal, find } from '../../matrix/csr.js';
import {
  allowsDifferenceForm,
  isDominant,
  looksDefinite,
  type Properties,
  propertiesOf,
} from '../../matrix/properties.js';
import { inOrder, rowsOf } from '../../wasm/call.js';
import { copyOf } from '../../wasm/scope.js';
import type { Choice, Plan, SetupContext } from '../definition.js';
import { haveSameDirichletRows } from '../reuse.js';

export interface Block {
  /** What an error calls it. */
  readonly name: string;
  readonly matrix: Csr;
  readonly blockSize?: number;
  /** Default: AMG, with the coarsening that suits the block. */
  readonly choice?: Choice;
  /** Whether the default's error counts for more than its cost, which speaks for classical coarsening. */
  readonly accurate?: boolean;
  /** Given where they are known. */
  readonly properties?: Properties;
}

/** Row sums this small beside their terms are zero but for the rounding of f32. */
const ROUNDING = 2 ** -22;
/** A smaller shift would be lost in f32. */
const LEAST_SHIFT = 1e-6;

export function setUpBlock(
  { name, matrix, blockSize = 1, choice, accurate, properties = propertiesOf(matrix) }: Block,
  context: SetupContext,
  previous?: Plan,
): Plan {
  const definite = looksDefinite(properties);
  const isLikeDiffusion = blockSize === 1 && isDominant(properties);
  // A block may float where the whole matrix does not. Constants are a dominant matrix's only null vectors.
  const parts = properties.oneSign ? floatingParts(matrix, properties.dirichlet) : undefined;
  const regular = parts && !isLikeDiffusion ? shifted(matrix, parts) : matrix;
  const singular = parts && isLikeDiffusion ? { parts } : undefined;
  const A = operator(toBlocks(regular, blockSize), allowsDifferenceForm(properties));
  const isClassical = (accurate || (isLikeDiffusion && !definite)) && !context.dynamic;
  const amg = isClassical ? { type: 'amg', coarsening: 'classical' } : 'amg';
  const reusable = previous && haveSameDirichletRows(previous.A.matrix, A.matrix) ? previous : undefined;
  try {
    return context.setUp(A, choice ?? amg, { ...context, definite, singular }, reusable);
  } catch (error) {
    if (!(error instanceof VcycleError && ['unsuitable-matrix', 'invalid-option'].includes(error.code))) throw error;
    throw new VcycleError(
      error.code,
      `In the ${name} of 'schur', whose rows are numbered on their own: ${error.message}`,
    );
  }
}

/** Each row's part, where the rows of that part sum to zero, and else -1. Absent if no part floats. */
function floatingParts(A: Csr, dirichlet: Int32Array): Int32Array | undefined {
  const { count, of } = components(A, dirichlet);
  const floats = new Uint8Array(count).fill(1);
  inOrder('gradeRowSums', rowsOf(A), A, of, ROUNDING, ROUNDING, floats);
  return floats.includes(1) ? of.map((part) => (floats[part] ? part : -1)) : undefined;
}

/**
 * Raising the diagonal by one part in the number of rows lifts every null vector, rotations too, to below a mesh's
 * lowest mode. That mode lives on the softest rows, so stiff ones get no more than the harmonic mean does.
 */
function shifted(A: Csr, parts: Int32Array): Csr {
  const sizes = diagonal(A).map(Math.abs);
  const harmonicMean = A.rows / sizes.reduce((total, size) => total + (size && 1 / size), 0);
  const share = Math.max(1 / A.rows, LEAST_SHIFT);
  const values = copyOf(A.values);
  for (let i = 0; i < A.rows; i++)
    if (parts[i] >= 0 && sizes[i] > 0) values[find(A, i, i)] *= 1 + share * Math.min(1, harmonicMean / sizes[i]);
  return csr(A, values);
}
