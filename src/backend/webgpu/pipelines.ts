import { VcycleError } from '../../errors.js';
import { expand, type Settings } from './template.js';

const sources = new Map<string, string>();

/** Makes shaders known by their paths within shaders/. Those of a part that a bundle leaves out stay out with it. */
export function addShaders(files: Record<string, string>): void {
  for (const [path, source] of Object.entries(files)) sources.set(path.replace(/^.*shaders\/|\.wgsl$/g, ''), source);
}

// Those of vectors and scalars that a grid needs too. `addSparseKernels` brings the rest.
addShaders(
  import.meta.glob<string>(
    ['../../../shaders/*.wgsl', '!**/{quad,slice,basis,bfloat,tail,diagonal,round,copy}*.wgsl'],
    {
      query: '?raw',
      import: 'default',
      eager: true,
    },
  ),
);

const sourceOf = (shader: string): string => sources.get(shader) as string;

const COMPUTE_STAGE = 0x4;

/** A shader, specialised by its settings. */
export class Pipeline {
  readonly layout: GPUBindGroupLayout;
  /** The shader's buffers, by the names that it gives them. */
  readonly bindings: readonly { readonly name: string; readonly binding: number }[];
  private readonly descriptor: GPUComputePipelineDescriptor;
  private compiling?: Promise<void>;
  private done?: GPUComputePipeline;

  constructor(
    private readonly device: GPUDevice,
    shader: string,
    settings: Settings,
  ) {
    const code = expand(sourceOf(shader), settings, sourceOf);
    const declarations = [...code.matchAll(/@binding\((\d+)\)\s*var(?:<([^>]*)>)?\s*(\w+)\s*:\s*([^;]*)/g)];
    const label = `vcycle ${shader}`;
    this.bindings = declarations.map(([, binding, , name]) => ({ name, binding: Number(binding) }));
    this.layout = device.createBindGroupLayout({
      label,
      entries: declarations.map(([, binding, space, , type]) => ({
        binding: Number(binding),
        visibility: COMPUTE_STAGE,
        ...(space ? { buffer: { type: bindingType(space) } } : textureLayout(type)),
      })),
    });
    this.descriptor = {
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [this.layout] }),
      compute: { module: device.createShaderModule({ label, code }), entryPoint: 'main' },
    };
  }

  /** Compiles it in the background. */
  prepare(): Promise<void> {
    this.compiling ??= this.device.createComputePipelineAsync(this.descriptor).then(
      (pipeline) => {
        this.done = pipeline;
      },
      (cause: Error) => {
        throw new VcycleError(
          'device-error',
          `The device could not compile ${this.descriptor.label}: ${cause.message}`,
          { cause },
        );
      },
    );
    return this.compiling;
  }

  /** Compiles it now, if `prepare` has not. */
  compile(): GPUComputePipeline {
    this.done ??= this.device.createComputePipeline(this.descriptor);
    return this.done;
  }
}

const SAMPLE_TYPES: Record<string, GPUTextureSampleType> = { f32: 'unfilterable-float', u32: 'uint', i32: 'sint' };

/** Of a texture that is loaded from, or one that is only stored to. */
function textureLayout(type: string): Partial<GPUBindGroupLayoutEntry> {
  const [, isStorage, dimension, texel] = /texture_(storage_)?(\dd)<(\w+)/.exec(type) as string[];
  const viewDimension = dimension as GPUTextureViewDimension;
  return isStorage
    ? { storageTexture: { viewDimension, format: texel as GPUTextureFormat } }
    : { texture: { viewDimension, sampleType: SAMPLE_TYPES[texel] } };
}

function bindingType(addressSpace: string): GPUBufferBindingType {
  if (addressSpace === 'uniform') return 'uniform';
  return addressSpace.includes('read_write') ? 'storage' : 'read-only-storage';
}
