import type { Mesh } from './mesh.js';
import { type Axes, cornerNormals, type Raster, rasterise, vertexAt } from './raster.js';
import { type Field, shade } from './shading.js';
import { plus, pointAt, type Vec3 } from './vectors.js';

/** A press that strays less than this many CSS pixels is a click. A finger is never quite still. */
const CLICK_SLACK = 6;
const RADIANS_A_PIXEL = 0.008;
const KEY_STEP = 20;
const KEY_MOVES: Record<string, [number, number]> = {
  ArrowLeft: [-KEY_STEP, 0],
  ArrowRight: [KEY_STEP, 0],
  ArrowUp: [0, -KEY_STEP],
  ArrowDown: [0, KEY_STEP],
};
/** Pixels to a CSS pixel: fewer in a drag, to keep up, and more at rest, to smooth the outline. */
const DENSITY = { moving: 1, still: Math.min(2, 2 * devicePixelRatio) };
const ISOLINE_WIDTH = 1.2;
const MARKER_RADIUS = 5;
/** The source is hidden if what is seen in its place is this much nearer. */
const MARKER_DEPTH = 0.05;
/** The first view is from above and to one side, in radians. */
const FIRST_TURN = [0.5, 0.8] as const;

const UPRIGHT: Axes = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

function rotated(p: Vec3, q: Vec3, angle: number): [Vec3, Vec3] {
  const mix = (a: number, b: number): Vec3 => plus(plus([0, 0, 0], p, a), q, b);
  return [mix(Math.cos(angle), Math.sin(angle)), mix(-Math.sin(angle), Math.cos(angle))];
}

function turned([right, up, towards]: Axes, sideways: number, downwards: number): Axes {
  const [newRight, between] = rotated(right, towards, sideways);
  return [newRight, ...rotated(up, between, -downwards)];
}

/** Draws a mesh and its distances on a canvas. A drag turns it, and a click picks a vertex. */
export class Viewer {
  private axes = UPRIGHT;
  private scene?: { mesh: Mesh; normals: Float32Array; field?: Field; source?: number };
  private press?: { id: number; x: number; y: number; isDrag: boolean };
  private frame = 0;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onPick: (vertex: number) => void,
  ) {
    canvas.onpointerdown = ({ pointerId: id, offsetX: x, offsetY: y, button, isPrimary }) => {
      if (button !== 0 || !isPrimary) return;
      canvas.setPointerCapture(id);
      this.press = { id, x, y, isDrag: false };
    };
    canvas.onpointermove = (event) => this.drag(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.release(event);
    canvas.onkeydown = (event) => this.useKey(event);
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  /** Takes a new mesh, and picks a first vertex on it. */
  showMesh(mesh: Mesh): void {
    this.scene = { mesh, normals: cornerNormals(mesh) };
    this.axes = turned(UPRIGHT, ...FIRST_TURN);
    this.pickNear(0.38, 0.62);
  }

  showField(field: Field, source: number): void {
    if (this.scene) Object.assign(this.scene, { field, source });
    this.redraw();
  }

  private drag({ pointerId, offsetX: x, offsetY: y }: PointerEvent): void {
    const { press } = this;
    if (press?.id !== pointerId || (!press.isDrag && Math.hypot(x - press.x, y - press.y) < CLICK_SLACK)) return;
    this.turn(x - press.x, y - press.y);
    Object.assign(press, { x, y, isDrag: true });
  }

  private release({ pointerId, type }: PointerEvent): void {
    const { press, scene } = this;
    if (press?.id !== pointerId) return;
    this.press = undefined;
    if (press.isDrag) this.redraw();
    if (press.isDrag || type === 'pointercancel' || !scene) return;
    const vertex = vertexAt(this.rasterOf(scene.mesh, 1), scene.mesh, press.x, press.y);
    if (vertex !== undefined) this.onPick(vertex);
  }

  private useKey(event: KeyboardEvent): void {
    if (event.key in KEY_MOVES) this.turn(...KEY_MOVES[event.key]);
    else if (event.key === 'Enter') this.pickNear(0.5, 0.5);
    else return;
    event.preventDefault();
  }

  /** Picks what is seen closest to a place, given as shares of the canvas's width and height. */
  private pickNear(across: number, down: number): void {
    if (!this.scene) return;
    const { mesh } = this.scene;
    const raster = this.rasterOf(mesh, 1);
    const { width, height, seen } = raster;
    let best = { x: 0, y: 0, gap: Infinity };
    for (let pixel = 0; pixel < seen.length; pixel++) {
      if (seen[pixel] < 0) continue;
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      const gap = (x - across * width) ** 2 + (y - down * height) ** 2;
      if (gap < best.gap) best = { x, y, gap };
    }
    this.onPick(vertexAt(raster, mesh, best.x, best.y) ?? 0);
  }

  private turn(dx: number, dy: number): void {
    this.axes = turned(this.axes, dx * RADIANS_A_PIXEL, dy * RADIANS_A_PIXEL);
    this.redraw();
  }

  private rasterOf(mesh: Mesh, density: number): Raster {
    const pixels = (length: number): number => Math.max(1, Math.round(length * density));
    return rasterise(mesh, this.axes, pixels(this.canvas.clientWidth), pixels(this.canvas.clientHeight));
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  private draw(): void {
    if (!this.scene?.field) return;
    const { mesh, normals, field, source = 0 } = this.scene;
    const density = this.press?.isDrag ? DENSITY.moving : DENSITY.still;
    const raster = this.rasterOf(mesh, density);
    const context = Object.assign(this.canvas, { width: raster.width, height: raster.height }).getContext('2d');
    if (!context) return;
    context.putImageData(shade(raster, { mesh, normals, field }, this.axes, ISOLINE_WIDTH * density), 0, 0);

    const [x, y, nearness] = pointAt(raster.projected, source);
    const inFront = vertexAt(raster, mesh, x, y) ?? source;
    if (raster.projected[3 * inFront + 2] > nearness + MARKER_DEPTH) return;
    Object.assign(context, { fillStyle: 'white', strokeStyle: 'black', lineWidth: 1.5 * density });
    context.arc(x, y, MARKER_RADIUS * density, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}
