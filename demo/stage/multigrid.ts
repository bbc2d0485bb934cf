// #region shown
import { createGridSolver } from 'vcycle/grid';

// #endregion
import type { Grid } from './grid.js';
import type { PressureEquation, PressureSolver, Work } from './pressure.js';

export async function createMultigrid(
  device: GPUDevice,
  { width, height }: Grid,
  { cells, inflow, pressure }: PressureEquation,
): Promise<PressureSolver> {
  // #region shown
  // `cells` is a GPU buffer that says what is fluid, air or wall.
  const solver = await createGridSolver({ size: [width, height], cells, device });

  // In every frame, between the page's own kernels:
  function encode(encoder: GPUCommandEncoder): void {
    solver.encodeUpdate(encoder); // reads `cells` again
    solver.encode(encoder, { b: inflow, x: pressure }, { rtol: 1e-3, maxIterations: 6 });
  }
  // #endregion

  async function readWork(): Promise<Work> {
    const { iterations, bytesMoved, updateBytesMoved } = await solver.readStatus();
    const summary = `${iterations} ${iterations === 1 ? 'iteration' : 'iterations'}`;
    return { summary, bytesMoved: bytesMoved + updateBytesMoved };
  }
  return { encode, readWork };
}
