import { createSolver, type EncodeStatus, type Solver, SparseMatrix } from 'vcycle';
import type { Problem } from 'vcycle/gallery';
import { createGridSolver, type GridSolver } from 'vcycle/grid';
import { floatBuffer } from './transfers.js';
import { walledGrid } from './walled-grid.js';

/** A solver as a simulation holds it, with its vectors on the GPU. */
export interface Frame {
  solver: Solver | GridSolver;
  b: GPUBuffer;
  x: GPUBuffer;
  /** Gives the solver other coefficients than it was made with, so that an update that does nothing is found out. */
  encodeUpdate?(encoder: GPUCommandEncoder): void;
  /** The system that x should solve, formed with no help from the GPU. */
  system(): Promise<Problem>;
  destroy(): void;
}

export async function runFrame(
  device: GPUDevice,
  encoder: GPUCommandEncoder,
  frame: Frame,
  { rtol, maxIterations }: { rtol: number; maxIterations: number },
): Promise<EncodeStatus> {
  const { solver, b, x } = frame;
  // #region shown
  // One frame, for a matrix or a grid alike. b and x are buffers on the GPU.
  frame.encodeUpdate?.(encoder); // calls solver.encodeUpdate with new coefficients
  solver.encode(encoder, { b, x }, { rtol, maxIterations });
  device.queue.submit([encoder.finish()]);
  const status = await solver.readStatus();
  // #endregion
  return status;
}

export async function matrixFrame(
  device: GPUDevice,
  { A, b }: Problem,
  { updates }: { updates: boolean },
): Promise<Frame> {
  const solver = await createSolver(A, { device, method: 'cg', preconditioner: 'amg' });
  const shift = SparseMatrix.fromDiagonal(Array.from(b, (_, i) => (i % 3) / 64));
  const latest = updates ? A.scale(2).add(shift) : A;
  const values = floatBuffer(device, latest.toCsr().values);
  return {
    ...withVectors(device, solver, b, values),
    encodeUpdate: updates ? (encoder) => solver.encodeUpdate(encoder, values) : undefined,
    system: async () => ({ A: latest, b }),
  };
}

export async function gridFrame(device: GPUDevice, size: number[]): Promise<Frame> {
  const { options, conductivity, b } = walledGrid(size);
  const solver = await createGridSolver({ ...options, device, conductivity: conductivity.map(() => 1) });
  const values = floatBuffer(device, conductivity);
  return {
    ...withVectors(device, solver, b, values),
    encodeUpdate: (encoder) => solver.encodeUpdate(encoder, { conductivity: values }),
    async system() {
      const onCpu = await createGridSolver({ ...options, conductivity, backend: 'cpu' });
      const A = onCpu.matrix();
      onCpu.destroy();
      return { A, b };
    },
  };
}

function withVectors(device: GPUDevice, solver: Frame['solver'], rightHandSide: Float64Array, values: GPUBuffer) {
  const b = floatBuffer(device, rightHandSide);
  const x = floatBuffer(device, new Float32Array(rightHandSide.length));
  const destroy = (): void => {
    for (const resource of [solver, b, x, values]) resource.destroy();
  };
  return { solver, b, x, destroy };
}
