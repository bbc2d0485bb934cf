import { within } from '../../wasm/scope.js';
import { Holding, Workspace } from '../../wasm/workspace.js';
import type { Backend } from '../backend.js';
import { vectorTraffic } from '../launch.js';
import { join, stepsInTails } from './join.js';
import { lowerBasis } from './lower-basis.js';
import { lowerExtendedResidual, lowerProduct, lowerSweep, matrixTraffic } from './lower-matrix.js';
import { lowerRepacking } from './lower-refresh.js';
import { bytesOf } from './memory.js';
import { openWebGpuBackend } from './open.js';
import { packOperator } from './pack.js';
import { addShaders } from './pipelines.js';
import { sparseChecks } from './sparse-checks.js';
import { provideSparseKernels, type SparseKernels } from './sparse-kernels.js';
import { lowerTail, tailTraffic } from './tail.js';
import { TailConstants } from './tail-constants.js';
import { uploadMatrix } from './upload-matrix.js';

const KERNELS: SparseKernels = {
  pack: packOperator,
  async withPacked(A, options, { workspace, packed }, use) {
    const holding = new Holding(workspace ?? new Workspace());
    try {
      await use((await packed?.take(A)) ?? within(holding, () => packOperator(A, options)));
    } finally {
      holding.release();
    }
  },
  upload: uploadMatrix,
  join(recordings, resources) {
    TailConstants.of(resources.memory, () => (resources.serialSweeps ? recordings.flatMap(stepsInTails) : []));
    return recordings.map((recording) => join(recording, resources));
  },
  lower(launch, resources) {
    switch (launch.kind) {
      case 'product':
        return lowerProduct(launch, resources);
      case 'sweep':
        return lowerSweep(launch, resources);
      case 'extended-residual':
        return lowerExtendedResidual(launch, resources);
      case 'basis':
        return lowerBasis(launch, resources);
      case 'tail':
        return [lowerTail(launch, resources)];
    }
  },
  lowerRepacking,
  traffic: (launch, resources) =>
    launch.kind === 'tail' ? tailTraffic(launch) : vectorTraffic(launch, bytesOf) + matrixTraffic(launch, resources),
  checks: sparseChecks,
};

/** To be called before a back end is started for sparse matrices. */
export function addSparseKernels(): void {
  provideSparseKernels(KERNELS);
  addShaders(
    import.meta.glob<string>(['../../../shaders/*.wgsl', '!**/copy.wgsl'], {
      query: '?raw',
      import: 'default',
      eager: true,
    }),
  );
}

export function openSparseBackend(device: GPUDevice, rows: number): Promise<Backend> {
  addSparseKernels();
  return openWebGpuBackend(device, rows);
}
