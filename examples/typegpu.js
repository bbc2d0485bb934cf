// A solve on TypeGPU's device and typed buffers.
import tgpu from 'typegpu';
import { arrayOf, f32 } from 'typegpu/data';
import { createSolver } from 'vcycle';
import { poisson2d } from 'vcycle/gallery';

const SIDE = 31;

const root = await tgpu.init();
const solver = await createSolver(poisson2d(SIDE).A, { device: root.device });

const Field = arrayOf(f32, SIDE * SIDE);
const load = root.createBuffer(Field, new Array(SIDE * SIDE).fill(1 / (SIDE + 1) ** 2)).$usage('storage');
const height = root.createBuffer(Field).$usage('storage');

const encoder = root.device.createCommandEncoder();
solver.encode(encoder, { b: root.unwrap(load), x: root.unwrap(height) }, { maxIterations: 8, rtol: 1e-4 });
root.device.queue.submit([encoder.finish()]);

export const result = { status: (await solver.readStatus()).status, highest: Math.max(...(await height.read())) };
solver.destroy();
root.destroy();
