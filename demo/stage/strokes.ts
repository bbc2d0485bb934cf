import type { Grid } from './grid.js';

/** A place on the stage, from its top left and in units of its height, so that it means the same on every grid. */
export type Place = readonly [x: number, y: number];

export interface Stroke {
  from: Place;
  to: Place;
}

/** Reports each piece of a drag by mouse, pen or finger. A tap is a stroke of no length. */
export function trackStrokes(canvas: HTMLCanvasElement, onStroke: (stroke: Stroke) => void): void {
  const pointers = new Map<number, Place>();
  const advance = ({ pointerId, clientX, clientY }: PointerEvent): void => {
    const { left, top, height } = canvas.getBoundingClientRect();
    const to: Place = [(clientX - left) / height, (clientY - top) / height];
    onStroke({ from: pointers.get(pointerId) ?? to, to });
    pointers.set(pointerId, to);
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    advance(event);
  };
  canvas.onpointermove = (event) => {
    if (pointers.has(event.pointerId)) advance(event);
  };
  canvas.onlostpointercapture = ({ pointerId }) => pointers.delete(pointerId);
}

/** One stroke from the start of `earlier`, if there is one, to the end of `later`. */
export const joined = (earlier: Stroke | undefined, later: Stroke): Stroke => ({
  ...later,
  from: (earlier ?? later).from,
});

/** A stroke's two ends in cells, for a shader. No stroke is one of no length. */
export const inCells = (stroke: Stroke | undefined, { height }: Grid): number[] =>
  stroke ? [...stroke.from, ...stroke.to].map((length) => length * height) : [0, 0, 0, 0];

/** Visits the cells whose centres lie within `reach` of the stroke. */
export function forCellsNear(
  { width, height }: Grid,
  { from, to }: Stroke,
  reach: number,
  visit: (cell: number, distance: number) => void,
): void {
  const [[left, right], [top, bottom]] = [width, height].map((cells, axis) => [
    Math.max(0, Math.floor((Math.min(from[axis], to[axis]) - reach) * height)),
    Math.min(cells, Math.ceil((Math.max(from[axis], to[axis]) + reach) * height)),
  ]);
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  for (let row = top; row < bottom; row++) {
    for (let column = left; column < right; column++) {
      const x = (column + 0.5) / height - from[0];
      const y = (row + 0.5) / height - from[1];
      const along = Math.min(1, Math.max(0, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(x - along * dx, y - along * dy);
      if (distance <= reach) visit(row * width + column, distance);
    }
  }
}
