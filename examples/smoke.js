// Smoke rises round a moving ball, in plain WebGPU. Every field is a texture, and none leaves the GPU.
import { createGridSolver } from 'vcycle/grid';
import { display, kernel, largestIn } from './smoke-kernels.js';

const [size, FRAMES] = [[64, 48], 40];
const device = await (await navigator.gpu.requestAdapter()).requestDevice();
const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_SRC;
const texture = (format) => device.createTexture({ size, format, usage });
const [flow, advected] = [texture('rgba32float'), texture('rgba32float')];
const [cells, inflow, pressure] = [texture('r32uint'), texture('r32float'), texture('r32float')];

const moveBall = kernel(device, 'moveBall', { flow, cellsOut: cells });
const advect = kernel(device, 'advect', { flow, cells, flowOut: advected });
const measureInflow = kernel(device, 'measureInflow', { flow: advected, inflowOut: inflow });
const project = kernel(device, 'project', { flow: advected, cells, pressure, flowOut: flow });

const solver = await createGridSolver({ size, boundary: { x: 'closed', y: ['closed', 'open'] }, cells, device });

for (let frame = 0; frame < FRAMES; frame++) {
  const encoder = device.createCommandEncoder();
  for (const step of [moveBall, advect, measureInflow]) step(encoder);
  solver.encodeUpdate(encoder);
  solver.encode(encoder, { b: inflow, x: pressure }, { rtol: 1e-3, maxIterations: 6 });
  project(encoder);
  device.queue.submit([encoder.finish()]);
}

const { status } = await solver.readStatus();
solver.destroy();

// How much flows into a cell, before the last projection and after it.
const before = await largestIn(device, inflow);
const encoder = device.createCommandEncoder();
kernel(device, 'measureInflow', { flow, inflowOut: inflow })(encoder);
display(device, encoder, { flow, cells });
device.queue.submit([encoder.finish()]);
export const result = { status, before, after: await largestIn(device, inflow) };
