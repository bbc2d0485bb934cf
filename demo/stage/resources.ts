import type { Grid } from './grid.js';
import gridCode from './grid.wgsl?raw';

export function createBuffer(
  device: GPUDevice,
  label: string,
  words: number,
  role: GPUBufferUsageFlags = GPUBufferUsage.STORAGE,
): GPUBuffer {
  const usage = role | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  return device.createBuffer({ label, size: words * Float32Array.BYTES_PER_ELEMENT, usage });
}

/** Compiles WGSL sources behind the grid's size and the helpers of grid.wgsl. */
export function gridShader(device: GPUDevice, { width, height }: Grid, ...sources: string[]): GPUShaderModule {
  return device.createShaderModule({
    code: [`const GRID = vec2i(${width}, ${height});`, gridCode, ...sources].join('\n'),
  });
}

export type Bindable = GPUBuffer | GPUTexture | GPUSampler;

/** Binds the resources in the order of their binding numbers. */
export function bind(device: GPUDevice, pipeline: GPUPipelineBase, resources: Bindable[]): GPUBindGroup {
  const resourceOf = (given: Bindable): GPUBindingResource =>
    given instanceof GPUBuffer ? { buffer: given } : given instanceof GPUTexture ? given.createView() : given;
  const entries = resources.map((given, binding) => ({ binding, resource: resourceOf(given) }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}
