import { createPreconditioner, type PreconditionerChoice, type SolverOptions, solve } from 'vcycle';
import { convdiff2d, elasticity3d, neumann2d, type Problem, poisson2d } from 'vcycle/gallery';
import { createGridSolver } from 'vcycle/grid';
import { type Frame, gridFrame, matrixFrame, runFrame } from './frames.js';
import { readFloats } from './transfers.js';
import { walledGrid } from './walled-grid.js';

export interface SelfTest {
  name: string;
  /** The largest relative error that passes. */
  limit: number;
  measure(device: GPUDevice): Promise<number>;
}

/** A few hundred roundings in f32. A wrong kernel is off by far more. */
const F32_AGREEMENT = 1e-4;
/** Beyond f32's reach, so that a solve passes only if its refinement works too. */
const RTOL = 1e-10;
/** A frame's x is f32, whose rounding alone leaves a residual of about 1e-5 here. */
const FRAME_TOLERANCES = { rtol: 1e-4, maxIterations: 12 };
/** Gives several workgroups with a ragged last one, and a coarse level. */
const SIDE = 27;

const plain = (): Problem => poisson2d(SIDE);
const nonsymmetric = (): Problem => convdiff2d(SIDE);
const blocked = (): Problem => elasticity3d(3);

function relativeDistance(actual: Float64Array, expected: Float64Array): number {
  return Math.hypot(...actual.map((value, i) => value - expected[i])) / Math.hypot(...expected);
}

/** One application on the device, against the same on the CPU. */
function applies(name: string, choice: PreconditionerChoice, problem = plain): SelfTest {
  const measure = async (device: GPUDevice): Promise<number> => {
    const { A } = problem();
    const d = Float64Array.from({ length: A.rows }, (_, i) => 1 + Math.sin(i * i));
    const apply = async (where: Pick<SolverOptions, 'device' | 'backend'>): Promise<Float64Array> => {
      const M = await createPreconditioner(A, choice, where);
      return M.apply(d).finally(() => M.destroy());
    };
    return relativeDistance(await apply({ device }), await apply({ backend: 'cpu' }));
  };
  return { name, limit: F32_AGREEMENT, measure };
}

/** A whole solve on the device, whose residual is formed again here. */
function solves(name: string, options: SolverOptions, problem = plain): SelfTest {
  const measure = async (device: GPUDevice): Promise<number> => {
    const { A, b } = problem();
    const { x, stats } = await solve(A, b, { preconditioner: 'amg', ...options, device, rtol: RTOL });
    if (stats.backend !== 'webgpu') throw new Error(stats.fallbacks.join(' '));
    return relativeDistance(A.multiply(x), b);
  };
  return { name, limit: RTOL, measure };
}

/** A frame, whose x is read back and multiplied here by the matrix that the frame should have solved with. */
function solvesFrame(name: string, open: (device: GPUDevice) => Promise<Frame>): SelfTest {
  const measure = async (device: GPUDevice): Promise<number> => {
    const frame = await open(device);
    try {
      const { converged, message } = await runFrame(device, device.createCommandEncoder(), frame, FRAME_TOLERANCES);
      if (!converged) throw new Error(message);
      const { A, b } = await frame.system();
      // #region shown
      // The check: read x back, and form its residual on the CPU.
      const x = await readFloats(device, frame.x);
      return relativeDistance(A.multiply(x), b);
      // #endregion
    } finally {
      frame.destroy();
    }
  };
  return { name, limit: FRAME_TOLERANCES.rtol, measure };
}

function solvesGrid(name: string, size: number[]): SelfTest {
  const measure = async (device: GPUDevice): Promise<number> => {
    const { options, conductivity, b } = walledGrid(size);
    const solver = await createGridSolver({ ...options, conductivity, device, rtol: RTOL });
    try {
      const { x, stats } = await solver.solve(b);
      if (stats.backend !== 'webgpu') throw new Error(stats.fallbacks.join(' '));
      return relativeDistance(solver.matrix().multiply(x), b);
    } finally {
      solver.destroy();
    }
  };
  return { name, limit: RTOL, measure };
}

export const SELF_TESTS: SelfTest[] = [
  applies('Jacobi', { type: 'jacobi', sweeps: 3 }),
  applies('Chebyshev', 'chebyshev'),
  applies('SPAI(0)', 'spai0'),
  applies('Gauss-Seidel', 'gauss-seidel'),
  applies('SSOR', 'ssor'),
  applies('ILU(0)', 'ilu', nonsymmetric),
  applies('DILU', 'dilu', nonsymmetric),
  applies('ILUT', 'ilut', () => convdiff2d(8)),
  applies('Direct', 'direct', () => convdiff2d(8)),
  applies('Schwarz', 'schwarz'),
  applies('AMG, smoothed', 'amg'),
  applies('AMG, plain', { type: 'amg', coarsening: 'aggregation' }),
  applies('AMG, classical', { type: 'amg', coarsening: 'classical' }),
  applies('ILU(0), 3 × 3 blocks', 'ilu', blocked),
  applies('CPR, 3 × 3 blocks', 'cpr', blocked),
  solves('CG', { method: 'cg' }),
  solves('CG, singular', { method: 'cg' }, () => neumann2d(SIDE)),
  solves('Flexible CG', { method: 'fcg' }),
  solves('MINRES', { method: 'minres' }),
  solves('Richardson', { method: 'richardson' }),
  solves('BiCGStab', { method: 'bicgstab' }, nonsymmetric),
  solves('GMRES', { method: 'gmres' }, nonsymmetric),
  solves('Flexible GMRES', { method: 'fgmres' }, nonsymmetric),
  solvesFrame('Frame: encode', (device) => matrixFrame(device, plain(), { updates: false })),
  solvesFrame('Frame: encodeUpdate, encode', (device) => matrixFrame(device, plain(), { updates: true })),
  solvesGrid('Grid, 2D: solve', [SIDE, SIDE + 6]),
  solvesFrame('Grid, 2D: encodeUpdate, encode', (device) => gridFrame(device, [SIDE, SIDE + 6])),
  solvesFrame('Grid, 3D: encodeUpdate, encode', (device) => gridFrame(device, [13, 10, 11])),
];
