import type { Memory } from '../backend/cpu/memory.js';
import type { CompiledStencil, StencilLaunch } from '../backend/launch.js';
import { VcycleError } from '../errors.js';
import type { Grid, GridWork } from './work.js';

export function compileForCpu(_grid: Grid, work: GridWork, _launch: StencilLaunch, _memory: Memory): CompiledStencil {
  throw new VcycleError('unsupported', `The CPU has no kernel for a grid's ${work.action}.`);
}
