// The cells that a thread of shaders/grid/sweep.wgsl touches, as lists for its template.
import { memo } from '../../backend/memo.js';
import type { Settings } from '../../backend/webgpu/template.js';
import { AXES, type PerAxis, perAxis } from '../stencil.js';

/** From the first cell of the thread's block. */
type Offset = PerAxis<number>;

const isRed = ([x, y, z]: Offset): boolean => (x + y + z) % 2 === 0;

const moved = (cell: Offset, axis: number, by: number): Offset => perAxis((a) => cell[a] + (a === axis ? by : 0));

const nameOf = (cell: Offset): string => (isRed(cell) ? 'red' : 'black') + cell.map((k) => k + 2).join('');

export const neighbourhood = memo((dimension: number): Settings => {
  const around = (cells: Offset[]): Offset[] => {
    const axes = AXES.slice(0, dimension);
    const all = cells.flatMap((cell) => axes.flatMap((axis) => [moved(cell, axis, -1), moved(cell, axis, 1)]));
    return [...new Map(all.map((cell) => [nameOf(cell), cell])).values()];
  };
  const listed = (cells: Offset[]): Settings[] =>
    cells.map((cell, n) => {
      const beside = (by: number) => AXES.map((axis) => (axis < dimension ? nameOf(moved(cell, axis, by)) : 0)).join();
      return { n, name: nameOf(cell), offset: cell.join(), below: beside(-1), above: beside(1) };
    });
  const block = Array.from({ length: 2 ** dimension }, (_, corner) => perAxis((axis) => (corner >> axis) & 1));
  const blacks = around(block.filter(isRed));
  const reds = around(blacks);
  return {
    half: block.length / 2,
    ownCells: listed(block),
    ownReds: listed(block.filter(isRed)),
    ownBlacks: listed(block.filter((cell) => !isRed(cell))),
    blacks: listed(blacks),
    reds: listed(reds),
    redCount: reds.length,
  };
});
