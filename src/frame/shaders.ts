import { addShaders } from '../backend/webgpu/pipelines.js';

/** Makes known the shaders that only a matrix's frames use, which a bundle of `solve` thereby leaves out. */
export function addMatrixFrameShaders(): void {
  addShaders(
    import.meta.glob<string>(
      ['../../shaders/refresh/*.wgsl', '../../shaders/frame/label-matrix.wgsl', '../../shaders/copy.wgsl'],
      { query: '?raw', import: 'default', eager: true },
    ),
  );
}
