// What is settled before the elimination: whether A is symmetric, its scales, and the pivots that are hoped for.
import { type Csr, type Pattern, patternOf, sortRange } from '../matrix/csr.js';
import { placesIn } from '../matrix/permute.js';
import { isSymmetric, propertiesOf } from '../matrix/properties.js';
import { equalArrays } from '../matrix/vectors.js';
import { pin, withScratch } from '../wasm/scope.js';
import { matchAndScale } from './matched-scaling.js';
import { analyse, type FactorLimits, type Symbolic } from './symbolic.js';
import { pivotPartners, symmetricScales } from './symmetric-scaling.js';

/** Plain data, for one pattern and one set of values. */
export interface FactorPlan {
  readonly symmetric: boolean;
  /** Powers of two that bring A's largest entries near 1. They are one array if A is symmetric. */
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
  /** The column that each row is matched to. Absent if A is symmetric. */
  readonly columnOf?: Int32Array;
  /** For each row of a symmetric A that has next to no diagonal, the row that it is to be eliminated with, or -1. */
  readonly follows?: Int32Array;
  /** Its `order` is that of the rows. */
  readonly symbolic: Symbolic;
  /** What the factors will hold and cost, if no pivot is delayed. */
  readonly entries: number;
  readonly flops: number;
}

/**
 * Plans for a square scalar matrix with finite values. `previous` must come from the same pattern. Its symbolic step
 * is kept unless the new values ask for other pivots.
 */
export function planFactors(A: Csr, previous?: FactorPlan, limits?: FactorLimits): FactorPlan {
  return withScratch(() => {
    pin(A);
    const plan = isSymmetric(A) ? planSymmetric(A, previous, limits) : planLu(A, previous, limits);
    const triangles = plan.symmetric ? 1 : 2;
    return { ...plan, entries: triangles * plan.symbolic.entries, flops: triangles * plan.symbolic.flops };
  });
}

type Choices = Omit<FactorPlan, 'entries' | 'flops'>;

function planSymmetric(A: Csr, previous?: FactorPlan, limits?: FactorLimits): Choices {
  const scales = symmetricScales(A);
  const follows = pivotPartners(A, scales);
  const scaling = { symmetric: true, rowScale: scales, columnScale: scales };
  if (previous?.symmetric && haveSameFollowers(previous.follows, follows))
    return { ...scaling, follows: previous.follows, symbolic: previous.symbolic };
  return { ...scaling, follows, symbolic: analyse(patternOf(A), { follows, limits }) };
}

/** Whom they follow may differ: a partner that no longer serves costs only a delay. */
const haveSameFollowers = (a?: Int32Array, b?: Int32Array): boolean =>
  a && b ? a.every((leader, i) => leader < 0 === b[i] < 0) : a === b;

function planLu(A: Csr, previous?: FactorPlan, limits?: FactorLimits): Choices {
  const { columnOf, rowScale, columnScale } = matchAndScale(A, propertiesOf(A).scale);
  const isKnown = previous?.columnOf && equalArrays(previous.columnOf, columnOf);
  const symbolic = isKnown ? previous.symbolic : analyse(matched(A, columnOf), { limits });
  return { symmetric: false, rowScale, columnScale, columnOf, symbolic };
}

/** A's pattern, with each column numbered as its row. */
function matched(A: Pattern, columnOf: Int32Array): Pattern {
  const rowOf = placesIn(columnOf);
  const colIdx = A.colIdx.map((j) => rowOf[j]);
  for (let i = 0; i < A.rows; i++) sortRange(colIdx, A.rowPtr[i], A.rowPtr[i + 1]);
  return { ...patternOf(A), colIdx };
}
