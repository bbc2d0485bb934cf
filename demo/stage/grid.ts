import { addSetting } from '../shell/controls.js';
import { byId } from '../shell/dom.js';
import { type Gpu, SIZES, type Size } from '../shell/gpu.js';

/** The stage's width over its height, as in its style sheet. */
export const ASPECT = 1.5;

/** Square cells, numbered row by row from the top left. */
export interface Grid {
  width: number;
  height: number;
  cells: number;
}

function gridOf(height: number): Grid {
  const width = ASPECT * height;
  return { width, height, cells: width * height };
}

/** The grid that suits the adapter, with a setting that reloads the page on another. */
export function chooseGrid({ size, software }: Pick<Gpu, 'size' | 'software'>, heights: Record<Size, number>): Grid {
  const label = (size: Size): string => `${gridOf(heights[size]).width} × ${heights[size]}`;
  const options = Object.fromEntries(SIZES.map((size) => [label(size), size]));
  addSetting({ size }, 'size', { label: 'Grid', options }).on('change', ({ value }) => {
    location.search = `size=${value}`;
  });
  if (software && size === 'small')
    byId('grid-note').textContent = 'The grid is small because this adapter is emulated on the CPU.';
  return gridOf(heights[size]);
}
