import { type Vector, vector } from '../../backend/operands.js';
import { type Field, type Shape, type Stencil, volumeOf } from '../stencil.js';
import { Cell, extentOf, type Name, type Named, type Source, WEIGHTS } from './sources.js';

/** A stencil for these sources. A number becomes a constant of its kernels, unless it `varies`. */
export function operandsFor(
  shape: Shape,
  sources: Named<Source>,
  varies: (name: Name) => boolean = () => false,
): { stencil: Stencil; fields: Named<Field> } {
  const fields = new Map<Name, Field>();
  for (const [name, source] of sources) {
    const isConstant = typeof source === 'number' && !varies(name) && (name !== 'cells' || source === Cell.Free);
    fields.set(name, isConstant ? source : vector(name, volumeOf(extentOf(name, shape))));
  }
  const { cells, ...rest } = coefficientsIn(fields, shape);
  return { stencil: { ...shape, ...rest, cells: cells ? (cells as Vector) : undefined }, fields };
}

/** By the names that a stencil has for them. */
export function coefficientsIn<T>(
  named: Named<T>,
  { dimension }: Shape,
): { cells: T; conductivity: T | number; weights?: T[]; shift: T } {
  const get = (name: Name): T => named.get(name) as T;
  const weights = named.has('conductivity') ? undefined : WEIGHTS.slice(0, dimension).map(get);
  return { cells: get('cells'), conductivity: get('conductivity') ?? 1, weights, shift: get('shift') };
}

/** Whether fields that were made for other sources can take these. */
export function canHold(fields: Named<Field>, sources: Named<Source>): boolean {
  return [...sources].every(([name, source]) => typeof fields.get(name) === 'object' || fields.get(name) === source);
}
