import type { Hierarchy } from 'vcycle';
import { segmented } from '../shell/controls.js';
import { aggregatesByLevel, NO_AGGREGATE } from './aggregates.js';
import type { Layers } from './view.js';

const OFF = 0;
/** Its aggregates are large enough to make out on any grid. */
const COARSEST = Number.POSITIVE_INFINITY;

/** The buttons that choose a level's aggregates. Gives a function to call with each new hierarchy. */
export function createOverlay(cells: number, show: (layers: Layers) => void): (hierarchy: Hierarchy) => void {
  const none = new Int32Array(cells).fill(NO_AGGREGATE);
  let maps = [none];
  let chosen = COARSEST;
  const level = (): number => Math.min(chosen, maps.length - 1);
  const choose = (key: string): void => {
    chosen = Number(key);
    show({ aggregate: maps[level()] });
  };
  show({ aggregate: none });

  return (hierarchy) => {
    const before = maps.length;
    maps = [none, ...aggregatesByLevel(hierarchy)];
    show({ aggregate: maps[level()] });
    if (maps.length === before) return;
    const options = maps.map((_, depth) => [depth, { label: depth === OFF ? 'Off' : `Level ${depth}` }]);
    segmented('levels', Object.fromEntries(options), `${level()}`, choose);
  };
}
