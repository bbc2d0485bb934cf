import { COLOURS } from '../shell/plot.js';

export const SCHEMES = {
  multigrid: { label: 'vcycle', colour: COLOURS.teal },
  jacobi: { label: 'Jacobi', colour: COLOURS.orange },
};
export type Scheme = keyof typeof SCHEMES;

/** -laplacian(pressure) = inflow in the free cells. The pressure is zero in fixed cells, and nothing enters solid ones. */
export interface PressureEquation {
  cells: GPUBuffer;
  inflow: GPUBuffer;
  pressure: GPUBuffer;
}

export interface Work {
  /** Such as "4 iterations". */
  summary: string;
  bytesMoved: number;
}

export interface PressureSolver {
  /** Starts from the pressure of the frame before. */
  encode(encoder: GPUCommandEncoder): void;
  /** What the last submitted solve took. */
  readWork(): Promise<Work>;
}
