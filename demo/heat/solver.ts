import type { SolveResult } from 'vcycle';
// #region shown
import { createGridSolver } from 'vcycle/grid';

// #endregion
import type { Plate } from './plate.js';

export const RTOL = 1e-6;

/** On the CPU, since a solve this small is over before a GPU's answer could be read back. */
export async function createPlateSolver({ grid: { width, height }, cells, conductivity, shift, b }: Plate) {
  let x0: Float64Array | undefined;
  // #region shown
  // An open boundary holds the plate's rim at 0 °C.
  const solver = await createGridSolver({ size: [width, height], boundary: 'open', backend: 'cpu' });

  // After each stroke, starting from the last answer:
  async function settle(): Promise<SolveResult> {
    await solver.update({ cells, conductivity, shift });
    const result = await solver.solve(b, { x0, rtol: RTOL });
    x0 = result.x;
    return result;
  }
  // #endregion
  return { settle, system: () => ({ A: solver.matrix(), b: b.slice() }) };
}
