import type { Memory } from '../../backend/cpu/memory.js';
import { bind } from '../../wasm/call.js';
import { AXES, type Field, type Stencil } from '../stencil.js';
import { rowsIn, type StoredLevel } from './layout.js';

/** The calls that derive every level from the stencil's vectors, in order. */
export function bindForming(stencil: Stencil, levels: readonly StoredLevel[], { array }: Memory): (() => void)[] {
  const { size, dimension, sides, spacing, conductivity, weights, shift } = stencil;
  const axes = AXES.slice(0, dimension);
  const arrayOf = (field?: Field) => (typeof field === 'object' ? array(field) : undefined);
  const factorOf = (field: Field) => (typeof field === 'number' ? field : 1);
  const cellsAt = (depth: number) => (depth === 0 ? arrayOf(stencil.cells) : undefined);

  const fromStencil = ({ words, rows }: StoredLevel) => [
    bind('formGridShifts', rows, 'in parallel', words, arrayOf(shift), factorOf(shift)),
    ...axes.map((axis) => {
      const isOpen = [sides[axis][0] === 'open', sides[axis][1] === 'open'] as const;
      const arrays = [cellsAt(0), weights ? undefined : arrayOf(conductivity), arrayOf(weights?.[axis])] as const;
      const factor = factorOf(weights?.[axis] ?? conductivity) / spacing[axis] ** 2;
      return bind('formGridFaces', rowsIn(size, axis), 'in parallel', words, axis, ...isOpen, ...arrays, factor);
    }),
  ];

  const fromFiner = (coarse: StoredLevel, depth: number) => {
    const { words, merges, endFactors } = levels[depth - 1];
    const operands = [words, coarse.words, cellsAt(depth - 1)] as const;
    return [
      bind('coarsenGridShifts', coarse.rows, 'in parallel', ...operands),
      ...axes.map((axis) => {
        const { low, high, last } = endFactors[axis];
        const factors = [merges[axis] ? 0.5 : 1, low, high, last] as const;
        return bind('coarsenGridFaces', rowsIn(coarse.size, axis), 'in parallel', ...operands, axis, ...factors);
      }),
    ];
  };

  return levels.flatMap((level, depth) => [
    ...(depth === 0 ? fromStencil(level) : fromFiner(level, depth)),
    bind('invertGridDiagonal', level.rows, 'in parallel', level.words, cellsAt(depth)),
  ]);
}
