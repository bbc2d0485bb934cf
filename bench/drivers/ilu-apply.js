// A preconditioner's set-up, and one application of it.
import { createPreconditioner } from 'vcycle';
import { sharedDevice } from '../../dist/backend/webgpu/device.js';
import { runTask } from './task.js';
import { submit, timed, timeEach, validated } from './timing.js';

/** The dispatches that `work` records, counted at the WebGPU interface. */
async function countDispatches(work) {
  const { prototype } = GPUComputePassEncoder;
  const originals = ['dispatchWorkgroups', 'dispatchWorkgroupsIndirect'].map((name) => [name, prototype[name]]);
  let dispatches = 0;
  for (const [name, original] of originals) {
    prototype[name] = function (...args) {
      dispatches++;
      original.apply(this, args);
    };
  }
  await work();
  Object.assign(prototype, Object.fromEntries(originals));
  return dispatches;
}

/** The time is from buffer to buffer, with no upload or read-back. */
async function applyOnDevice(device, M, b) {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const [d, v] = ['d', 'v'].map((label) => device.createBuffer({ label, size: 4 * b.length, usage }));
  device.queue.writeBuffer(d, 0, Float32Array.from(b));
  const encode = (times) =>
    submit(device, (encoder) => {
      for (let k = 0; k < times; k++) M.encode(encoder, { d, v });
    });
  return {
    applyMs: await timeEach(encode),
    dispatches: await countDispatches(() => M.apply(b)),
    encodedDispatches: await countDispatches(() => encode(1)),
  };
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
