// Implicit heat steps in plain WebGPU. The temperature never leaves the GPU: each x is copied to be the next b.
import { createSolver, SparseMatrix } from 'vcycle';
import { neumann2d } from 'vcycle/gallery';

const adapter = await navigator.gpu.requestAdapter();
const device = await adapter.requestDevice();

function storage(values) {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: values.byteLength, usage });
  device.queue.writeBuffer(buffer, 0, values);
  return buffer;
}

// I + dt L, on an insulated plate.
const { rows, rowPtr, colIdx, values: laplacian } = neumann2d(32).A.toCsr();
function valuesFor(dt) {
  const values = Float32Array.from(laplacian, (value) => dt * value);
  for (let i = 0; i < rows; i++) values[colIdx.indexOf(i, rowPtr[i])] += 1;
  return values;
}

const solver = await createSolver(SparseMatrix.fromCsr({ rows, rowPtr, colIdx, values: valuesFor(10) }), { device });
const hotRow = new Float32Array(rows).fill(32, 0, 32);
const [b, x, values] = [hotRow, hotRow, valuesFor(10)].map(storage);

for (let step = 1; step <= 10; step++) {
  // A real simulation would write these in a kernel of its own.
  device.queue.writeBuffer(values, 0, valuesFor(10 * step));
  const encoder = device.createCommandEncoder();
  solver.encodeUpdate(encoder, values);
  solver.encode(encoder, { b, x }, { maxIterations: 8, rtol: 1e-4 });
  encoder.copyBufferToBuffer(x, 0, b, 0, x.size);
  device.queue.submit([encoder.finish()]);
}

const staging = device.createBuffer({ size: x.size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
const encoder = device.createCommandEncoder();
encoder.copyBufferToBuffer(x, 0, staging, 0, x.size);
device.queue.submit([encoder.finish()]);
await staging.mapAsync(GPUMapMode.READ);
const temperatures = new Float32Array(staging.getMappedRange());

// The plate has kept its heat, and evened it out: both are near 1.
export const result = {
  status: (await solver.readStatus()).status,
  lowest: Math.min(...temperatures),
  highest: Math.max(...temperatures),
};
solver.destroy();
