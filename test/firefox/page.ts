// Runs in Firefox.
import { createSolver, solve } from '../../src/index.js';
import { bufferOf, read, submit } from '../support/buffers.js';
import { FRAME, SOLVES } from './cases.js';

async function runFrame(device) {
  const solver = await createSolver(FRAME.before, { device });
  const [values, b, x] = [FRAME.values, FRAME.b, FRAME.b.map(() => 0)].map((data) => bufferOf(device, data));
  submit(device, (encoder) => {
    solver.encodeUpdate(encoder, values);
    solver.encode(encoder, { b, x }, { rtol: FRAME.rtol });
  });
  return { x: Array.from(await read(device, x)), ...(await solver.readStatus()) };
}

export async function run() {
  const adapter = await navigator.gpu?.requestAdapter();
  if (!adapter) throw new Error("No WebGPU adapter. On Linux, install lavapipe (Debian's mesa-vulkan-drivers).");
  const device = await adapter.requestDevice();
  const deviceErrors = [];
  device.addEventListener('uncapturederror', ({ error }) => deviceErrors.push(error.message));
  const solves = {};
  for (const { name, A, b, options } of SOLVES) {
    const result = await solve(A, b, { device, ...options });
    solves[name] = { ...result, x: Array.from(result.x) };
  }
  return { solves, frame: await runFrame(device), deviceErrors };
}
