// The grid's multigrid: cell-centred, with piecewise-constant transfers (Wesseling 1992; McAdams, Sifakis and Teran 2010).
//
// A level has a weight for each face between two free cells, and a diagonal: the sum of a cell's faces, its ties to
// fixed cells and open sides, and its shift. A cell that is not free, or whose diagonal is zero, is dead: x stays 0
// there, and it gives nothing to the coarser b. The last level is one cell.
//
// Coarsening   Cells 2k and 2k + 1 merge along the axes of `merges`. A coarse face, or tie to an open side, is the sum of
//              its fine ones, scaled down as the distance across it grows. Other ties and shifts add up in full.
// Smoothing    Gauss-Seidel: red cells (x + y + z even) and then black on the way down, black and then red on the way up.
// Odd rings    Two colours cannot alternate around a periodic axis of 3, 5, ... cells. The CPU orders the cells at its
//              ends, and WebGPU puts one more between them (shaders/grid/levels.wgsl).
import { type PerAxis, perAxis, type Stencil, volumeOf } from './stencil.js';

/**
 * What the sums of fine faces across an axis are multiplied by. It is a half where the axis merges and 1 where it does
 * not, but for these faces, since the last cell has only what is left of the axis.
 */
export interface EndFactors {
  /** On the sides. Around a ring they are one face. */
  readonly low: number;
  readonly high: number;
  /** Between the last two cells. */
  readonly last: number;
}

export interface GridLevel {
  readonly size: PerAxis<number>;
  /** Whether the axis is periodic and has more than one cell. The face from a cell to itself counts for nothing. */
  readonly wraps: PerAxis<boolean>;
  /** Each way. */
  readonly sweeps: number;
  /** These two describe the step to the next level. */
  readonly merges: PerAxis<boolean>;
  readonly endFactors: PerAxis<EndFactors>;
}

/** An axis merges if its faces weigh at least this share of the heaviest. Smoothing is poor along lighter ones. */
const STRONG = 0.4;

/**
 * Two sweeps each way halve the iterations of one. But in the plane, coarse levels of this many cells cost a GPU nothing
 * but their dispatches, and one sweep there loses less than it saves. Smaller levels share a dispatch. A level
 * that has become a line has twice as many below it, over which the loss would mount.
 */
const SWEPT_ONCE = { above: 32 ** 2, upTo: 128 ** 2 };

/**
 * Below about 16 x 16 cells, the two sides of a wall merge, and the coarser levels let flux through it. So in the plane
 * that level is swept until it hardly needs them, which saves rooms with a narrow door two iterations in eight.
 */
const SWEPT_OFTEN = { above: 8 ** 2, upTo: 16 ** 2, sweeps: 16 };

function sweepsFor(depth: number, size: PerAxis<number>, { dimension }: Stencil): number {
  const cells = volumeOf(size);
  const isAmong = ({ above, upTo }: typeof SWEPT_ONCE) =>
    dimension === 2 && depth > 0 && cells > above && cells <= upTo;
  if (isAmong(SWEPT_ONCE) && !size.includes(cells)) return 1;
  return isAmong(SWEPT_OFTEN) ? SWEPT_OFTEN.sweeps : 2;
}

/** Widths are in finest cells. The zero beyond an open side is at the centre of one more of those. */
function endFactorsOf(size: number, isRing: boolean, fineWidth: number, coarseWidth: number): EndFactors {
  const centreOf = (cell: number, width: number): number => {
    const start = cell - (cell % width);
    return (start + Math.min(start + width, size)) / 2;
  };
  const shrinking = (distance: (width: number) => number): number => distance(fineWidth) / distance(coarseWidth);
  const toLow = (width: number): number => centreOf(0, width);
  const toHigh = (width: number): number => size - centreOf(size - 1, width);

  const lastStart = size - 1 - ((size - 1) % coarseWidth);
  const last = lastStart > 0 ? shrinking((width) => centreOf(lastStart, width) - centreOf(lastStart - 1, width)) : 0;
  if (!isRing)
    return { low: shrinking((width) => toLow(width) + 0.5), high: shrinking((width) => toHigh(width) + 0.5), last };
  // A ring that has shrunk to one cell has no face.
  const seam = lastStart > 0 ? shrinking((width) => toLow(width) + toHigh(width)) : 0;
  return { low: seam, high: seam, last };
}

/** What is known of the faces' weights without looking at an array. */
function weightsOf({ weights, spacing }: Stencil): PerAxis<number> {
  const areNumbers = weights?.every((w) => typeof w === 'number');
  return perAxis((axis) => (areNumbers ? ((weights?.[axis] as number) ?? 0) : 1) / spacing[axis] ** 2);
}

/** From the finest to a single cell. */
export function levelsOf(stencil: Stencil): GridLevel[] {
  const levels: GridLevel[] = [];
  const finestWeights = weightsOf(stencil);
  for (let widths = perAxis(() => 1); ; ) {
    const size = perAxis((axis) => Math.ceil(stencil.size[axis] / widths[axis]));
    const weights = perAxis((axis) => (size[axis] > 1 ? finestWeights[axis] / widths[axis] ** 2 : 0));
    const merges = perAxis((axis) => size[axis] > 1 && weights[axis] >= STRONG * Math.max(...weights));
    const coarser = perAxis((axis) => widths[axis] * (merges[axis] ? 2 : 1));
    const wraps = perAxis((axis) => stencil.sides[axis][0] === 'periodic' && size[axis] > 1);
    levels.push({
      size,
      wraps,
      sweeps: sweepsFor(levels.length, size, stencil),
      merges,
      endFactors: perAxis((axis) => endFactorsOf(stencil.size[axis], wraps[axis], widths[axis], coarser[axis])),
    });
    if (volumeOf(size) === 1) return levels;
    widths = coarser;
  }
}
