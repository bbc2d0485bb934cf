import { type Description, withReport } from '../../api/description.js';
import type { AdapterDescription } from '../../backend/backend.js';
import { counted } from '../../words.js';
import { type GridLevel, levelsOf } from '../levels.js';
import { AXES, type Stencil, volumeOf } from '../stencil.js';
import { METHOD, PRECONDITIONER } from './method.js';

/** Where a solver runs, and why. */
export interface Placement {
  readonly device?: GPUDevice;
  readonly adapter?: AdapterDescription;
  readonly reason: string;
}

/** Of a level's matrix if all cells were free. None of them is stored. */
function entriesOf({ size, wraps }: GridLevel): number {
  const cells = volumeOf(size);
  const faces = AXES.map((axis) => (wraps[axis] && size[axis] > 2 ? cells : cells - cells / size[axis]));
  return cells + 2 * (faces[0] + faces[1] + faces[2]);
}

export function describeGrid(
  stencil: Stencil,
  { device, adapter, reason }: Placement,
  notes: readonly string[],
): Description {
  const levels = levelsOf(stencil).map((level, depth, all) => {
    const solver = depth < all.length - 1 ? `red-black Gauss-Seidel, ${counted(level.sweeps, 'sweep')}` : 'direct';
    const size = level.size.slice(0, stencil.dimension).join(' x ');
    return { rows: volumeOf(level.size), nnz: entriesOf(level), blockSize: 1, solver: `${solver} (${size})` };
  });
  const overFinest = (key: 'rows' | 'nnz'): number =>
    levels.reduce((sum, level) => sum + level[key], 0) / levels[0][key];
  return withReport({
    backend: device ? 'webgpu' : 'cpu',
    ...(adapter && { adapter }),
    method: METHOD.name,
    preconditioner: PRECONDITIONER,
    summary: `geometric multigrid, a V-cycle on ${counted(levels.length, 'level')}`,
    reasons: { backend: reason, method: 'the operator is symmetric', preconditioner: 'the unknowns lie on a grid' },
    notes: [...notes],
    levels,
    operatorComplexity: overFinest('nnz'),
    gridComplexity: overFinest('rows'),
  });
}
