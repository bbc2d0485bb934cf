import type { Grid } from '../stage/grid.js';
import { OUTSIDE, type Stencil } from '../stage/stencil.js';
import { forCellsNear, type Stroke } from '../stage/strokes.js';

/** How far from a wall its distance is kept, in cells: enough to draw a smooth edge. */
const MARGIN_CELLS = 2;

// biome-ignore format: one shape a line
const OPENING_SCENE: [Stroke, number][] = [
  [{ from: [0.5, 0.5], to: [0.5, 0.5] }, 0.075],
  [{ from: [0.84, 0.22], to: [0.94, 0.33] }, 0.03],
  [{ from: [0.84, 0.78], to: [0.94, 0.67] }, 0.03],
];

export class Walls {
  /** From each cell's centre to the nearest wall, and negative inside one. */
  readonly distance: Float32Array<ArrayBuffer>;
  private readonly margin: number;

  constructor(private readonly grid: Grid) {
    this.distance = new Float32Array(grid.cells);
    this.margin = MARGIN_CELLS / grid.height;
    this.clear();
    for (const [stroke, radius] of OPENING_SCENE) this.draw(stroke, radius);
  }

  clear(): void {
    this.distance.fill(this.margin);
  }

  draw(stroke: Stroke, radius: number): void {
    this.brush(stroke, radius, Math.min);
  }

  erase(stroke: Stroke, radius: number): void {
    this.brush(stroke, radius, (toWall, toBrush) => Math.max(toWall, -toBrush));
  }

  /** 1 for each cell inside a wall. */
  solidCells(): Uint32Array<ArrayBuffer> {
    return Uint32Array.from(this.distance, (distance) => Number(distance < 0));
  }

  private brush(stroke: Stroke, radius: number, combine: (toWall: number, toBrush: number) => number): void {
    forCellsNear(this.grid, stroke, radius + this.margin, (cell, distance) => {
      this.distance[cell] = combine(this.distance[cell], distance - radius);
    });
  }
}

/** The Laplacian with no flow through walls, which is singular. A cell with no open face gets an identity row. */
export function pressureValues(stencil: Stencil, solid: Uint32Array): Float64Array {
  return stencil.values({
    across: (cell, other) => (other === OUTSIDE || solid[cell] || solid[other] ? 0 : 1),
    diagonal: (_cell, sum) => sum || 1,
  });
}
