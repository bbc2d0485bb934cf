import { VcycleError } from '../../errors.js';
import { expand, type Settings } from './template.js';

const SOURCES = import.meta.glob<string>('../../../shaders/*.wgsl', { query: '?raw', import: 'default', eager: true });

const sourceOf = (shader: string): string => SOURCES[`../../../shaders/${shader}.wgsl`];

const COMPUTE_STAGE = 0x4;

export interface Pipeline {
  readonly layout: GPUBindGroupLayout;
  /** The shader's buffers, by the names that it gives them. */
  readonly bindings: readonly { readonly name: string; readonly binding: number }[];
  /** Settles when `compiled` is set. */
  readonly ready: Promise<void>;
  compiled?: GPUComputePipeline;
}

/** Specialises a shader and starts to compile it. */
export function createPipeline(device: GPUDevice, shader: string, settings: Settings): Pipeline {
  const code = expand(sourceOf(shader), settings, sourceOf);
  const bindings = [...code.matchAll(/@binding\((\d+)\)\s*var<([^>]*)>\s*(\w+)/g)].map(([, binding, space, name]) => ({
    name,
    binding: Number(binding),
    type: bindingType(space),
  }));
  const label = `vcycle ${shader}`;
  const layout = device.createBindGroupLayout({
    label,
    entries: bindings.map(({ binding, type }) => ({ binding, visibility: COMPUTE_STAGE, buffer: { type } })),
  });
  const ready = device
    .createComputePipelineAsync({
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ label, code }), entryPoint: 'main' },
    })
    .then((compiled) => {
      pipeline.compiled = compiled;
    })
    .catch((cause: Error) => {
      throw new VcycleError('device-error', `The device could not compile the ${shader} shader: ${cause.message}`, {
        cause,
      });
    });
  // Whoever needs the pipeline sees the failure; a load that has already failed must not see it twice.
  ready.catch(() => {});
  const pipeline: Pipeline = { layout, bindings, ready };
  return pipeline;
}

function bindingType(addressSpace: string): GPUBufferBindingType {
  if (addressSpace === 'uniform') return 'uniform';
  return addressSpace.includes('read_write') ? 'storage' : 'read-only-storage';
}
