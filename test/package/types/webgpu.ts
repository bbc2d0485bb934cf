// A program that has WebGPU's types, and `using`.
import { createSolver, type SparseMatrix } from 'vcycle';
import { createGridSolver } from 'vcycle/grid';

export async function frame(A: SparseMatrix, device: GPUDevice, texture: GPUTexture): Promise<GPUDevice | undefined> {
  using solver = await createSolver(A, { device });
  using grid = await createGridSolver({ size: [2, 2], device, cells: texture });
  if (!solver.device) return;
  const x: GPUBuffer = solver.device.createBuffer({ size: 16, usage: 128 });
  const encoder = device.createCommandEncoder();
  solver.encode(
    encoder,
    { b: { buffer: x, offset: 0 }, x },
    { operator: { encode: (commands, { y }) => commands.clearBuffer(y, 0, y.size) } },
  );
  grid.encode(encoder, { b: texture, x });
  // @ts-expect-error: a texture is not a buffer.
  solver.encodeUpdate(encoder, texture);
  return grid.device;
}
