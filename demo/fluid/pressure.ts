import { createSolver, type Solver, type SparseMatrix } from 'vcycle';
import { COLOURS } from '../shell/plot.js';
import { createBuffer } from '../stage/resources.js';

export const SCHEMES = {
  amg: { label: 'AMG', colour: COLOURS.teal },
  jacobi: { label: 'Jacobi', colour: COLOURS.orange },
};
export type Scheme = keyof typeof SCHEMES;

export interface PressureSolvers extends Record<Scheme, Solver> {
  /** The sweeps in one of Jacobi's iterations, which then costs as much as one of AMG's. */
  sweeps: number;
}

export const OPENING_ITERATIONS = 2;
/** Undamped, the sweeps would never shrink a chequerboard in a closed box. */
const OMEGA = 0.9;
/** The cost is linear in the sweeps, so any two counts give the whole line. */
const TRIAL_SWEEPS = [4, 8];

/** With no tolerance every frame does the same work, and the schemes can be compared. */
export const fixedWork = (maxIterations: number) => ({ maxIterations, rtol: 0, atol: 0 });

/** The bytes that a frame's solve moves. */
async function costOf(solver: Solver, device: GPUDevice, A: SparseMatrix): Promise<number> {
  const [b, x] = ['trial b', 'trial x'].map((label) => createBuffer(device, label, A.rows));
  const rough = Array.from({ length: A.rows }, (_, i) => Math.sin(i * i));
  device.queue.writeBuffer(b, 0, Float32Array.from(A.multiply(rough)));
  const encoder = device.createCommandEncoder();
  solver.encode(encoder, { b, x }, fixedWork(OPENING_ITERATIONS));
  device.queue.submit([encoder.finish()]);
  const { bytesMoved } = await solver.readStatus();
  b.destroy();
  x.destroy();
  return bytesMoved;
}

export async function createPressureSolvers(device: GPUDevice, A: SparseMatrix): Promise<PressureSolvers> {
  const jacobiWith = (sweeps: number): Promise<Solver> =>
    createSolver(A, { device, method: 'richardson', preconditioner: { type: 'jacobi', sweeps, omega: OMEGA } });
  const jacobiCost = async (sweeps: number): Promise<number> => {
    const trial = await jacobiWith(sweeps);
    return costOf(trial, device, A).finally(() => trial.destroy());
  };

  const amg = await createSolver(A, { device, method: 'cg', preconditioner: 'amg' });
  const budget = await costOf(amg, device, A);
  const [few, more] = TRIAL_SWEEPS;
  const [low, high] = await Promise.all(TRIAL_SWEEPS.map(jacobiCost));
  const sweeps = Math.max(1, Math.round(few + ((budget - low) * (more - few)) / (high - low)));
  return { amg, jacobi: await jacobiWith(sweeps), sweeps };
}
