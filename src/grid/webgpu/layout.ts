// Where WebGPU keeps a grid's levels, and the sweeps that make up its cycle.
import { type Vector, vector } from '../../backend/operands.js';
import type { GridLevel } from '../levels.js';
import { type PerAxis, perAxis, type Stencil, volumeOf } from '../stencil.js';
import type { Grid } from '../work.js';

/** Faces and inverse diagonals, as shaders/grid/levels.wgsl has them. */
export type Planes = Record<'planes0' | 'planes1', Vector>;

export interface PlacedLevel extends GridLevel {
  /** The size, rounded up to even numbers. */
  readonly extent: PerAxis<number>;
  readonly cells: number;
  /** Absent on a finest level whose masks say all. */
  readonly planes?: Planes;
  /** Its first cell within them. */
  readonly start: number;
  /** Places in the layout's `ties`, `systems` and `reds`. The finest level has only the last. */
  readonly sideTies: PerAxis<number>;
  readonly b: number;
  readonly x: number;
  readonly reds: readonly [number, number];
}

export const OUTCOMES = ['reds', 'defect', 'solution'] as const;

/** One pass of shaders/grid/sweep.wgsl. */
export interface Sweep {
  readonly depth: number;
  readonly fromZero: boolean;
  readonly corrects: boolean;
  readonly outcome: (typeof OUTCOMES)[number];
  readonly before: number;
  readonly after: number;
}

/** Hands out the words of an array in turn. */
class Places {
  constructor(public length = 0) {}

  take(words: number): number {
    this.length += words;
    return this.length - words;
  }
}

/** Where one axis merges at a time, the coarse levels have as many cells as the finest. No array has more than two words for each. */
export class Layout {
  readonly stencil: Stencil;
  readonly levels: PlacedLevel[] = [];
  /** The whole V-cycle, in order. */
  readonly sweeps: Sweep[];
  readonly masks?: Vector;
  readonly ties: Vector;
  readonly systems: Vector;
  readonly reds: Vector;

  constructor({ stencil, levels }: Grid) {
    this.stencil = stencil;
    const extents = levels.map(({ size }) => perAxis((a) => size[a] + (a < stencil.dimension ? size[a] % 2 : 0)));
    const [finestCells, ...coarseCells] = extents.map(volumeOf);
    const coarseTotal = coarseCells.reduce((sum, cells) => sum + cells, 0);
    const finestPlanes = needsPlanes(stencil, levels[0]) ? planesFor(finestCells, stencil) : undefined;
    const coarsePlanes = planesFor(coarseTotal, stencil);
    const [ties, systems, reds] = [new Places(coarseTotal), new Places(), new Places()];
    let start = 0;
    for (const [depth, level] of levels.entries()) {
      const { size } = level;
      const cells = volumeOf(extents[depth]);
      const [own, planes] = depth === 0 ? [0, finestPlanes] : [cells, coarsePlanes];
      const atSides = (axis: number): number => (volumeOf(size) / size[axis]) * Math.min(size[axis], 2);
      this.levels.push({
        ...level,
        extent: extents[depth],
        cells,
        planes,
        start,
        sideTies: perAxis((axis) => ties.take(depth > 0 && axis < stencil.dimension ? atSides(axis) : 0)),
        b: systems.take(own),
        x: systems.take(own),
        reds: [reds.take(cells / 2), reds.take(cells / 2)],
      });
      start += own;
    }
    this.masks = stencil.cells && vector('masks', Math.ceil(volumeOf(stencil.size) / 4));
    this.ties = vector('ties', ties.length);
    this.systems = vector('coarse b and x', systems.length);
    this.reds = vector('red cells of the levels', reds.length);
    this.sweeps = sweepsFrom(0, this.levels);
  }
}

/** Whether the finest level's coefficients vary in a way that a mask cannot tell. */
function needsPlanes({ weights, conductivity, shift }: Stencil, { size, wraps }: GridLevel): boolean {
  const hasOddRing = size.some((cells, axis) => wraps[axis] && cells % 2 === 1);
  return hasOddRing || [...(weights ?? [conductivity]), shift].some((field) => typeof field !== 'number');
}

const planesFor = (cells: number, { dimension }: Stencil): Planes => ({
  planes0: vector('faces', 2 * cells),
  planes1: vector('diagonals and faces', (dimension - 1) * cells),
});

/** A level's sweeps take turns with its two halves for reds. The first on the way up starts as the last down did. */
function sweepsFrom(depth: number, levels: readonly PlacedLevel[]): Sweep[] {
  const { sweeps, reds } = levels[depth];
  const sweep = (turn: number, outcome: Sweep['outcome'], corrects = false): Sweep => ({
    depth,
    fromZero: turn === 0,
    corrects,
    outcome,
    before: reds[(turn + 1) % 2],
    after: reds[turn % 2],
  });
  if (depth === levels.length - 1) return [sweep(0, 'solution')];
  const last = sweeps - 1;
  return [
    ...Array.from({ length: sweeps }, (_, n) => sweep(n, n === last ? 'defect' : 'reds')),
    ...sweepsFrom(depth + 1, levels),
    ...Array.from({ length: sweeps }, (_, n) => sweep(last + n, n === last ? 'solution' : 'reds', n === 0)),
  ];
}
