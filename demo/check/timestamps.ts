import { readBytes } from './transfers.js';

export interface TimedEncoder {
  encoder: GPUCommandEncoder;
  /** From the start of its first compute pass to the end of its last, once submitted. Nothing without timestamps. */
  elapsedMs(): Promise<number | undefined>;
}

/** Only a pass can write timestamps, and the solver begins its own. So this encoder adds them to each that is begun. */
export function timedEncoder(device: GPUDevice): TimedEncoder {
  const encoder = device.createCommandEncoder();
  if (!device.features.has('timestamp-query')) return { encoder, elapsedMs: async () => undefined };
  const querySet = device.createQuerySet({ type: 'timestamp', count: 2 });
  const begin = encoder.beginComputePass.bind(encoder);
  let passes = 0;
  encoder.beginComputePass = (descriptor) => {
    const beginningOfPassWriteIndex = passes++ === 0 ? 0 : undefined;
    return begin({ ...descriptor, timestampWrites: { querySet, beginningOfPassWriteIndex, endOfPassWriteIndex: 1 } });
  };

  const elapsedMs = async (): Promise<number | undefined> => {
    const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
    const stamps = device.createBuffer({ size: 2 * BigUint64Array.BYTES_PER_ELEMENT, usage });
    const resolver = device.createCommandEncoder();
    resolver.resolveQuerySet(querySet, 0, 2, stamps, 0);
    device.queue.submit([resolver.finish()]);
    const [startNs, endNs] = new BigUint64Array(await readBytes(device, stamps));
    stamps.destroy();
    querySet.destroy();
    // A GPU may reset its counter between the two.
    return endNs > startNs ? Number(endNs - startNs) / 1e6 : undefined;
  };
  return { encoder, elapsedMs };
}
