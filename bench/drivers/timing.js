/** Long enough to hide the wait for a queue, which some runtimes poll only every few milliseconds. */
const LEAST_MS = 400;

/** What `work` gives, and the milliseconds that it took. */
export async function timed(work) {
  const began = performance.now();
  return [await work(), performance.now() - began];
}

/** The milliseconds of one repetition. `repeat` takes a count, and resolves when that many are done. */
export async function timeEach(repeat) {
  // Drivers finish compiling a shader at its first dispatch.
  await repeat(1);
  for (let times = 1; ; times *= 2) {
    const [, ms] = await timed(() => repeat(times));
    if (ms >= LEAST_MS) return ms / times;
  }
}

/** Submits what `encode` records, and waits for the device to finish it. */
export function submit(device, encode) {
  const encoder = device.createCommandEncoder();
  encode(encoder);
  device.queue.submit([encoder.finish()]);
  return device.queue.onSubmittedWorkDone();
}

/** Fails on a validation error, after which the device would skip the work, and seem very quick. */
export async function validated(device, work) {
  device.pushErrorScope('validation');
  const result = await work();
  const error = await device.popErrorScope();
  if (error) throw new Error(error.message);
  return result;
}
