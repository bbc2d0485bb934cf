import { Cell } from 'vcycle/grid';
import type { Stroke } from '../stage/strokes.js';
import { type Brush, HEATER_CELSIUS, MATERIALS, type Plate } from './plate.js';

/** The canvas's height in pixels. Each is coloured by a loop in JavaScript, so more would hold up a stroke. */
const HEIGHT = 512;
/** The style sheet's .scale has the same stops. */
// biome-ignore format: one row
const STOPS = [[8, 10, 26], [61, 28, 120], [191, 51, 110], [250, 140, 56], [255, 242, 179]];
const SHADES = 1024;
/** Bands of 5 °C. Each starts a little darker than the one before ends, which draws the isotherms. */
const BANDS = 20;
const BAND_RELIEF = 0.16;

/** A pixel for each shade of temperature, its four bytes taken as one word. */
const PALETTE = new Uint32Array(
  Uint8ClampedArray.from(Array.from({ length: SHADES }, (_, shade) => [...colourOf(shade / SHADES), 255]).flat())
    .buffer,
);

function colourOf(heat: number): number[] {
  const along = heat * (STOPS.length - 1);
  const [below, above] = STOPS.slice(Math.floor(along));
  const relief = 1 + BAND_RELIEF * (((heat * BANDS) % 1) - 0.5);
  return below.map((channel, k) => relief * (channel + (along % 1) * (above[k] - channel)));
}

function contextOf(canvas: HTMLCanvasElement, width: number): CanvasRenderingContext2D {
  // Kept in memory, where the pixels are made.
  const context = Object.assign(canvas, { width, height: HEIGHT }).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error('This browser cannot draw to a canvas.');
  return context;
}

/** The plate's temperature, under its materials. */
export class View {
  private readonly screen: CanvasRenderingContext2D;
  private readonly materials: CanvasRenderingContext2D;
  private readonly image: ImageData;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly plate: Plate,
  ) {
    const width = (HEIGHT * plate.grid.width) / plate.grid.height;
    this.screen = contextOf(canvas, width);
    this.image = this.screen.createImageData(width, HEIGHT);
    this.materials = contextOf(document.createElement('canvas'), width);
    this.materials.scale(HEIGHT, HEIGHT);
    Object.assign(this.materials, { lineCap: 'round', lineJoin: 'round' });
  }

  /** It appears with the next temperature, so that the two are always seen together. */
  paint({ from, to }: Stroke, { material, radius }: Brush): void {
    const { materials } = this;
    const { colour } = MATERIALS[material];
    // A line of no length is not drawn at all, so a tap gets a hair's breadth.
    const path = new Path2D(`M ${from} L ${to} h 0.0001`);
    materials.lineWidth = 2 * radius;
    Object.assign(materials, { globalCompositeOperation: 'destination-out', strokeStyle: 'black' }).stroke(path);
    if (colour) Object.assign(materials, { globalCompositeOperation: 'lighter', strokeStyle: colour }).stroke(path);
  }

  show(celsius: Float64Array): void {
    this.interpolate(this.shadesOf(celsius));
    this.screen.putImageData(this.image, 0, 0);
    this.screen.drawImage(this.materials.canvas, 0, 0);
  }

  /** A wall's cells are zero, which would give it a dark fringe. They take the shade of their warmest neighbour. */
  private shadesOf(celsius: Float64Array): Float64Array {
    const { cells, grid } = this.plate;
    const offsets = [-grid.width, 0, grid.width].flatMap((row) => [row - 1, row, row + 1]);
    return celsius.map((own, cell) => {
      const shown = cells[cell] === Cell.Solid ? Math.max(...offsets.map((to) => celsius[cell + to] ?? 0)) : own;
      return Math.min(Math.max(shown / HEATER_CELSIUS, 0), 1) * (SHADES - 1);
    });
  }

  /** Bilinear, with the outermost cells' centres on the picture's edges. */
  private interpolate(shades: Float64Array): void {
    const { width, height } = this.plate.grid;
    const pixels = new Uint32Array(this.image.data.buffer);
    const columns = this.image.width;
    const [scaleX, scaleY] = [(width - 1) / columns, (height - 1) / HEIGHT];
    for (let row = 0; row < HEIGHT; row++) {
      const y = Math.floor(row * scaleY);
      const down = row * scaleY - y;
      for (let column = 0; column < columns; column++) {
        const x = Math.floor(column * scaleX);
        const cell = y * width + x;
        const left = shades[cell] + down * (shades[cell + width] - shades[cell]);
        const right = shades[cell + 1] + down * (shades[cell + width + 1] - shades[cell + 1]);
        pixels[row * columns + column] = PALETTE[Math.floor(left + (column * scaleX - x) * (right - left))];
      }
    }
  }
}
