// A preconditioner's set-up, and one application of it.
import { createPreconditioner } from 'vcycle';
import { sharedDevice } from '../../dist/backend/webgpu/device.js';
import { runTask } from './task.js';
import { submit, timed, timeEach, validated } from './timing.js';

/** The dispatches that `encode` records, counted at the WebGPU interface. */
function countDispatches(device, encode) {
  const { prototype } = GPUComputePassEncoder;
  const originals = {
    dispatchWorkgroups: prototype.dispatchWorkgroups,
    dispatchWorkgroupsIndirect: prototype.dispatchWorkgroupsIndirect,
  };
  let dispatches = 0;
  for (const name of Object.keys(originals)) prototype[name] = () => dispatches++;
  encode(device.createCommandEncoder());
  Object.assign(prototype, originals);
  return dispatches;
}

/** From buffer to buffer, as inside an iteration, with no upload or read-back. */
async function applyOnDevice(device, M, b) {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const [d, v] = ['d', 'v'].map((label) => device.createBuffer({ label, size: 4 * b.length, usage }));
  device.queue.writeBuffer(d, 0, Float32Array.from(b));
  const applyMs = await timeEach((times) =>
    submit(device, (encoder) => {
      for (let k = 0; k < times; k++) M.encode(encoder, { d, v });
    }),
  );
  return { applyMs, dispatches: countDispatches(device, (encoder) => M.encode(encoder, { d, v })) };
}

async function applyOnHost(M, b) {
  const applyMs = await timeEach(async (times) => {
    for (let k = 0; k < times; k++) await M.apply(b);
  });
  return { applyMs };
}

await runTask(async ({ A, b }, { backend, preconditioner }) => {
  const device = backend === 'webgpu' ? await sharedDevice(true) : undefined;
  const [M, setupMs] = await timed(() => createPreconditioner(A, preconditioner, { backend, device }));
  const figures = await (device ? validated(device, () => applyOnDevice(device, M, b)) : applyOnHost(M, b));
  const { adapter } = M.describe();
  M.destroy();
  return { ...figures, setupMs, adapter };
});
