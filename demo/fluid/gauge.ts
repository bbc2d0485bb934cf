/**
 * The root mean square of the divergence that the last submitted step left, per second. It measures the flow itself, so
 * that the comparison does not rest on what a solver says of its own residual.
 */
export async function readDivergence(device: GPUDevice, leftover: GPUBuffer): Promise<number> {
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const staging = device.createBuffer({ label: 'gauge', size: leftover.size, usage });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(leftover, 0, staging, 0, leftover.size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  const cells = new Float32Array(staging.getMappedRange());
  const divergence = Math.sqrt(cells.reduce((sum, value) => sum + value * value, 0) / cells.length);
  staging.destroy();
  return divergence;
}
