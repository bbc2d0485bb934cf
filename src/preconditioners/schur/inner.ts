// Sets up a preconditioner for one block.
import { operator } from '../../backend/operands.js';
import { components } from '../../graph/components.js';
import { toBlocks } from '../../matrix/blocks.js';
import { type Csr, csr, find } from '../../matrix/csr.js';
import { allowsDifferenceForm, looksDefinite, propertiesOf } from '../../matrix/properties.js';
import { inOrder, rowsOf } from '../../wasm/call.js';
import { copyOf } from '../../wasm/scope.js';
import type { Choice, Plan, SetupContext } from '../definition.js';
import { haveSameDirichletRows } from '../reuse.js';

/** Row sums this small beside their terms are zero but for the rounding of f32. */
const ROUNDING = 2 ** -22;
/** A smaller shift would be lost in f32. */
const LEAST_SHIFT = 1e-6;
/** Upwind convection and diffusion give rows that are dominant, but for rounding. */
const DOMINANT = 1 + 1e-6;

/** The default is AMG, with the coarsening that suits the block. */
export function setUpBlock(
  block: Csr,
  choice: Choice | undefined,
  context: SetupContext,
  previous?: Plan,
  blockSize = 1,
): Plan {
  const properties = propertiesOf(block);
  const definite = looksDefinite(properties);
  const regular = properties.oneSign ? shiftFloatingParts(block, properties.dirichlet) : block;
  const A = operator(toBlocks(regular, blockSize), allowsDifferenceForm(properties));
  const isUpwind = !definite && blockSize === 1 && properties.offDiagonalRatio <= DOMINANT && !context.dynamic;
  return context.setUp(
    A,
    choice ?? { type: 'amg', coarsening: isUpwind ? 'classical' : undefined },
    { ...context, definite },
    previous && haveSameDirichletRows(previous.A.matrix, A.matrix) ? previous : undefined,
  );
}

/**
 * A block may float where the whole matrix does not, and its preconditioner must be regular all the same. Raising the
 * diagonal by one part in the number of rows lifts every null vector, rotations too, to below a mesh's lowest mode.
 */
function shiftFloatingParts(A: Csr, dirichlet: Int32Array): Csr {
  const { count, of } = components(A, dirichlet);
  const floats = new Uint8Array(count).fill(1);
  inOrder('gradeRowSums', rowsOf(A), A, of, ROUNDING, ROUNDING, floats);
  if (!floats.includes(1)) return A;
  const values = copyOf(A.values);
  const factor = 1 + Math.max(1 / A.rows, LEAST_SHIFT);
  for (let i = 0; i < A.rows; i++) if (floats[of[i]]) values[find(A, i, i)] *= factor;
  return csr(A, values);
}
