import { Cell } from 'vcycle/grid';
import type { Grid } from '../stage/grid.js';
import { forCellsNear, type Place, type Stroke } from '../stage/strokes.js';

export const HEATER_CELSIUS = 100;

/** The conductance from a heater's cell to its thermostat: enough to hold it near that temperature. */
const HEATER_COUPLING = 10;

interface Properties {
  label: string;
  colour?: string;
  kind?: Cell;
  conductivity?: number;
  coupling?: number;
}

export type Material = 'heater' | 'conductor' | 'insulator' | 'wall' | 'plain';
export const MATERIALS: Record<Material, Properties> = {
  heater: { label: 'Heater', colour: '#ffffff', coupling: HEATER_COUPLING },
  conductor: { label: 'Conductor', colour: '#8fd3ff99', conductivity: 100 },
  insulator: { label: 'Insulator', colour: '#5fae8acc', conductivity: 0.01 },
  wall: { label: 'Wall', colour: '#4a556e', kind: Cell.Solid },
  plain: { label: 'Erase' },
};

export interface Brush {
  material: Material;
  radius: number;
}

/** Each shape is a material, a brush radius and the path of the brush. */
// biome-ignore format: one shape a line
const SHAPES: [Material, number, ...Place[]][] = [
  ['wall', 0.022, [0.52, 0.16], [0.2, 0.16], [0.12, 0.3], [0.12, 0.7], [0.2, 0.84], [0.52, 0.84]],
  ['insulator', 0.022, [0.86, 0.42], [1.02, 0.5], [0.86, 0.6]],
  ['conductor', 0.02, [0.43, 0.45], [0.76, 0.27], [1.08, 0.25], [1.26, 0.4]],
  ['conductor', 0.02, [0.47, 0.58], [0.82, 0.77], [1.2, 0.74]],
  ['heater', 0.08, [0.34, 0.5], [0.34, 0.5]],
];

export const OPENING_SCENE = SHAPES.flatMap(([material, radius, ...path]) =>
  path.slice(1).map((to, k): [Stroke, Brush] => [
    { from: path[k], to },
    { material, radius },
  ]),
);

/** The coefficients of shift T - div(conductivity grad T) = b, where `shift` ties heaters to their thermostats. */
export class Plate {
  readonly cells: Uint8Array;
  readonly conductivity: Float64Array;
  readonly shift: Float64Array;
  readonly b: Float64Array;

  constructor(readonly grid: Grid) {
    this.cells = new Uint8Array(grid.cells);
    this.conductivity = new Float64Array(grid.cells).fill(1);
    this.shift = new Float64Array(grid.cells);
    this.b = new Float64Array(grid.cells);
  }

  paint(stroke: Stroke, { material, radius }: Brush): void {
    const { kind = Cell.Free, conductivity = 1, coupling = 0 } = MATERIALS[material];
    forCellsNear(this.grid, stroke, radius, (cell) => {
      this.cells[cell] = kind;
      this.conductivity[cell] = conductivity;
      this.shift[cell] = coupling;
      this.b[cell] = coupling * HEATER_CELSIUS;
    });
  }
}
