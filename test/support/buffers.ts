/** A storage buffer of f32 values that the test can write and read. */
export function bufferOf(device, values, offset = 0) {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC;
  const buffer = device.createBuffer({ size: offset + 4 * values.length, usage });
  write(device, buffer, values, offset);
  return buffer;
}

export const write = (device, buffer, values, offset = 0) =>
  device.queue.writeBuffer(buffer, offset, Float32Array.from(values));

export function submit(device, encode) {
  const encoder = device.createCommandEncoder();
  encode(encoder);
  device.queue.submit([encoder.finish()]);
}

export async function read(device, buffer, offset = 0) {
  const size = buffer.size - offset;
  const staging = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  submit(device, (encoder) => encoder.copyBufferToBuffer(buffer, offset, staging, 0, size));
  await staging.mapAsync(GPUMapMode.READ);
  const values = Float64Array.from(new Float32Array(staging.getMappedRange()));
  staging.destroy();
  return values;
}

export const inF32 = (values) => Float64Array.from(values, Math.fround);

/** One encoded solve from `x0`, with its x and its status. */
export async function solveEncoded(device, solver, b, options, x0 = new Float64Array(b.length)) {
  const buffers = { b: bufferOf(device, b), x: bufferOf(device, x0) };
  submit(device, (encoder) => solver.encode(encoder, buffers, options));
  return { x: await read(device, buffers.x), ...(await solver.readStatus()) };
}
