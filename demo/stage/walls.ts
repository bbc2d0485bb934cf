import type { Grid } from './grid.js';
import { forCellsNear, type Stroke } from './strokes.js';

/** How far from a wall its distance is kept, in cells: enough to draw a smooth edge. */
const MARGIN_CELLS = 2;

export const WALL_TOOLS = { draw: { label: 'Draw walls' }, erase: { label: 'Erase' } };
export type WallTool = keyof typeof WALL_TOOLS;
const BRUSH_RADII = { draw: 0.025, erase: 0.06 };

export type Scene = [stroke: Stroke, radius: number][];

export class Walls {
  /** From each cell's centre to the nearest wall, and negative inside one. */
  readonly distance: Float32Array<ArrayBuffer>;
  private readonly margin: number;

  constructor(
    private readonly grid: Grid,
    scene: Scene,
  ) {
    this.distance = new Float32Array(grid.cells);
    this.margin = MARGIN_CELLS / grid.height;
    this.clear();
    for (const [stroke, radius] of scene) this.draw(stroke, radius);
  }

  clear(): void {
    this.distance.fill(this.margin);
  }

  draw(stroke: Stroke, radius = BRUSH_RADII.draw): void {
    this.brush(stroke, radius, Math.min);
  }

  erase(stroke: Stroke, radius = BRUSH_RADII.erase): void {
    this.brush(stroke, radius, (toWall, toBrush) => Math.max(toWall, -toBrush));
  }

  private brush(stroke: Stroke, radius: number, combine: (toWall: number, toBrush: number) => number): void {
    forCellsNear(this.grid, stroke, radius + this.margin, (cell, distance) => {
      this.distance[cell] = combine(this.distance[cell], distance - radius);
    });
  }
}
