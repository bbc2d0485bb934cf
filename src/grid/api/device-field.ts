// The caller's buffers and textures.
import { checkRegion, type Region } from '../../backend/webgpu/bindings.js';
import { VcycleError } from '../../errors.js';
import { isRecord } from '../../schema.js';
import { type PerAxis, volumeOf } from '../stencil.js';

/** A value for each cell or face, on the GPU. */
export type DeviceField = Region | GPUTexture;

// GPUTextureUsage, spelled out because Node has no such global.
export const TEXTURE_USAGE = { TEXTURE_BINDING: 0x4, STORAGE_BINDING: 0x8 } as const;

const FORMATS = {
  x: { pattern: /^r32float$/, words: 'r32float' },
  cells: { pattern: /^r(g|gba)?(8|16|32)[us]int$/, words: 'an integer format, such as r32uint or r8uint' },
  other: { pattern: /^r(g|gba)?(16|32)float$/, words: 'a float format of 16 or 32 bits, such as r32float' },
};

export const isTexture = (value: unknown): value is GPUTexture =>
  isRecord(value) && typeof value.createView === 'function';

export const isOnDevice = (value: unknown): boolean =>
  isTexture(value) || (isRecord(value) && ('buffer' in value || 'mapAsync' in value));

/** Catches at the call what WebGPU would report later, and without a name. */
export function checkField(
  name: string,
  given: unknown,
  extent: PerAxis<number>,
  dimension: number,
  device: GPUDevice,
): DeviceField {
  if (!isTexture(given)) return checkRegion(name, given, { length: volumeOf(extent), blockSize: 1 }, device);
  const refuse = (cause: string): never => {
    throw new VcycleError('invalid-buffer', `Texture ${name} ${cause}.`);
  };
  const { pattern, words } = FORMATS[name === 'x' || name === 'cells' ? name : 'other'];
  if (!pattern.test(given.format)) refuse(`has the format ${given.format}, but needs ${words}`);
  if (given.dimension !== `${dimension}d`) refuse(`has the dimension '${given.dimension}', but needs '${dimension}d'`);
  const [actual, needed] = [[given.width, given.height, given.depthOrArrayLayers], extent].map((size) =>
    size.join(' x '),
  );
  if (actual !== needed) refuse(`has the size ${actual}, but needs ${needed}`);
  if (given.sampleCount > 1) refuse('is multisampled');
  for (const flag of name === 'x' ? (['TEXTURE_BINDING', 'STORAGE_BINDING'] as const) : (['TEXTURE_BINDING'] as const))
    if (!(given.usage & TEXTURE_USAGE[flag])) refuse(`lacks the usage flag GPUTextureUsage.${flag}`);
  return given;
}
