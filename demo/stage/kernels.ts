import each from './each.wgsl?raw';
import type { Grid } from './grid.js';
import { type Bindable, bind, gridShader } from './resources.js';

const TILE = 8;

export interface KernelSource {
  /** WGSL that defines `visit`. */
  code: string;
  resources: Bindable[];
  /** The places to visit. Default: the grid's cells. */
  extent?: Pick<Grid, 'width' | 'height'>;
}

export type Kernel = (pass: GPUComputePassEncoder) => void;

export async function createKernel(device: GPUDevice, grid: Grid, source: KernelSource): Promise<Kernel> {
  const { code, resources, extent: { width, height } = grid } = source;
  const constants = `const TILE = ${TILE}; const EXTENT = vec2i(${width}, ${height});`;
  const module = gridShader(device, grid, constants, code, each);
  const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
  const bindings = bind(device, pipeline, resources);
  return (pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.dispatchWorkgroups(Math.ceil(width / TILE), Math.ceil(height / TILE));
  };
}

export function runKernels(encoder: GPUCommandEncoder, ...kernels: Kernel[]): void {
  const pass = encoder.beginComputePass();
  for (const kernel of kernels) kernel(pass);
  pass.end();
}
