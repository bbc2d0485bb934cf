// The solver's matrix-vector product, beside a kernel that copies as many bytes. No public call makes a bare product.
import 'vcycle';
import { operator, vector } from '../../dist/backend/operands.js';
import { record } from '../../dist/backend/recorder.js';
import { startWebGpuBackend } from '../../dist/backend/webgpu/backend.js';
import { sharedDevice } from '../../dist/backend/webgpu/device.js';
import { addSparseKernels } from '../../dist/backend/webgpu/sparse.js';
import { allowsDifferenceForm, propertiesOf } from '../../dist/matrix/properties.js';
import { trueResidual } from '../problems.js';
import { runTask } from './task.js';
import { submit, timeEach, validated } from './timing.js';

/** The copy is given its best of these. */
const WORKGROUP_SIZES = [64, 128, 256];
const VEC4_BYTES = 16;
/** Far above f32 rounding, and far below what a wrong product would show. */
const PRODUCT_TOLERANCE = 1e-4;

const copyShader = (size) => `
  @group(0) @binding(0) var<storage, read> source: array<vec4f>;
  @group(0) @binding(1) var<storage, read_write> copy: array<vec4f>;

  @compute @workgroup_size(${size})
  fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let i = id.x + id.y * groups.x * ${size};
    if (i < arrayLength(&copy)) { copy[i] = source[i]; }
  }`;

async function timeProduct(backend, A) {
  const contents = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i));
  const [x, y] = [{ ...vector('x', A.rows), contents }, vector('y', A.rows)];
  const form = allowsDifferenceForm(propertiesOf(A.entries));
  const recording = record((ops) => ops.multiply(operator(A.entries, form), x, y));
  const machine = await backend.load([recording]);
  await machine.run(recording);
  const [product] = (await machine.read(y)).vectors;
  if (!(trueResidual({ A, b: product }, contents) < PRODUCT_TOLERANCE)) throw new Error('The product is wrong.');
  const productBytes = machine.meter.bytesMoved;
  const productMs = await timeEach((times) => machine.run(recording, times).then(() => machine.read()));
  machine.destroy();
  return { productBytes, productMs };
}

function timeCopy(device, buffers, size) {
  const module = device.createShaderModule({ code: copyShader(size) });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const bindGroup = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const groups = Math.ceil(buffers[0].size / VEC4_BYTES / size);
  const lines = Math.ceil(groups / device.limits.maxComputeWorkgroupsPerDimension);
  return timeEach((times) =>
    submit(device, (encoder) => {
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindGroup);
      for (let k = 0; k < times; k++) pass.dispatchWorkgroups(Math.ceil(groups / lines), lines);
      pass.end();
    }),
  );
}

async function bestCopy(device, bytes) {
  const size = VEC4_BYTES * Math.ceil(bytes / 2 / VEC4_BYTES);
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
  const buffers = ['source', 'copy'].map((label) => device.createBuffer({ label, size, usage }));
  // Pages that were never written may all be one page of zeros, which stays in the cache.
  device.queue.writeBuffer(
    buffers[0],
    0,
    new Float32Array(size / 4).map((_, i) => i),
  );
  const times = [];
  for (const workgroup of WORKGROUP_SIZES.filter((threads) => threads <= device.limits.maxComputeWorkgroupSizeX))
    times.push(await timeCopy(device, buffers, workgroup));
  return { copyBytes: 2 * size, copyMs: Math.min(...times) };
}

await runTask(async ({ A }) => {
  const device = await sharedDevice(true);
  addSparseKernels();
  const backend = startWebGpuBackend(device);
  await backend.tested;
  const product = await timeProduct(backend, A);
  const copy = await validated(device, () => bestCopy(device, product.productBytes));
  return { ...product, ...copy, adapter: backend.adapter };
});
