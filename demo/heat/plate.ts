import type { Grid } from '../stage/grid.js';
import { OUTSIDE, Stencil } from '../stage/stencil.js';
import { forCellsNear, type Place, type Stroke } from '../stage/strokes.js';

export const HEATER_CELSIUS = 100;

/** `code` is the material's number in heat.wgsl. */
export const MATERIALS = {
  heater: { code: 3, conductivity: 1, label: 'Heater', colour: '#ffe9a8' },
  conductor: { code: 1, conductivity: 1e3, label: 'Conductor', colour: '#8fd3ff' },
  insulator: { code: 2, conductivity: 1e-3, label: 'Insulator', colour: '#5b6577' },
  plain: { code: 0, conductivity: 1, label: 'Erase' },
};
export type Material = keyof typeof MATERIALS;

/** The conductance from a heater's cell to its thermostat: enough to hold it near that temperature. */
const HEATER_COUPLING = 10;

/** Each shape is a material, a brush radius and the path of the brush. */
// biome-ignore format: one shape a line
const OPENING_SCENE: [Material, number, ...Place[]][] = [
  ['insulator', 0.022, [0.52, 0.16], [0.2, 0.16], [0.12, 0.3], [0.12, 0.7], [0.2, 0.84], [0.52, 0.84]],
  ['insulator', 0.022, [0.86, 0.42], [1.02, 0.5], [0.86, 0.6]],
  ['conductor', 0.02, [0.43, 0.45], [0.76, 0.27], [1.08, 0.25], [1.26, 0.4]],
  ['conductor', 0.02, [0.47, 0.58], [0.82, 0.77], [1.2, 0.74]],
  ['heater', 0.08, [0.34, 0.5], [0.34, 0.5]],
];

/** -div(k grad T) = q by finite volumes, with the rim held at 0 °C. */
export class Plate {
  readonly codes: Uint32Array<ArrayBuffer>;
  readonly stencil: Stencil;
  private readonly conductivity: Float64Array;

  constructor(private readonly grid: Grid) {
    this.codes = new Uint32Array(grid.cells);
    this.conductivity = new Float64Array(grid.cells);
    this.stencil = new Stencil(grid);
    this.clear();
    for (const [material, radius, ...path] of OPENING_SCENE) {
      for (let k = 1; k < path.length; k++) this.paint({ from: path[k - 1], to: path[k] }, radius, material);
    }
  }

  clear(): void {
    this.codes.fill(MATERIALS.plain.code);
    this.conductivity.fill(MATERIALS.plain.conductivity);
  }

  paint(stroke: Stroke, radius: number, material: Material): void {
    const { code, conductivity } = MATERIALS[material];
    forCellsNear(this.grid, stroke, radius, (cell) => {
      this.codes[cell] = code;
      this.conductivity[cell] = conductivity;
    });
  }

  /** The matrix's values and the right-hand side. */
  equations(): { values: Float64Array; b: Float64Array } {
    const k = this.conductivity;
    const coupling = Float64Array.from(this.codes, (code) => (code === MATERIALS.heater.code ? HEATER_COUPLING : 0));
    const values = this.stencil.values({
      // Two half cells in series, or just one at the rim.
      across: (cell, other) => 2 / (1 / k[cell] + (other === OUTSIDE ? 0 : 1 / k[other])),
      diagonal: (cell, sum) => sum + coupling[cell],
    });
    return { values, b: coupling.map((conductance) => conductance * HEATER_CELSIUS) };
  }
}
