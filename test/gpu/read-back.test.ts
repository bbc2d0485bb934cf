// Reads of a machine's buffers at a chosen place in the queue, and reads that overlap.
import { expect, onTestFinished, test } from 'vitest';
import { scalar, vector } from '../../src/backend/operands.js';
import { record } from '../../src/backend/recorder.js';
import { Commands, onWebGpu } from '../../src/backend/webgpu/commands.js';
import { ReadBack } from '../../src/backend/webgpu/read-back.js';
import { submit } from '../support/buffers.js';
import { modestDevice, watchDevice, webGpuBackend } from '../support/devices.js';
import { expectRefusal } from '../support/expectations.js';

const device = await modestDevice();
const watch = watchDevice(device);

/** x = [1, 2, 3], with a command that doubles it and a scalar that no recording uses. */
async function doubling() {
  const [x, stamp] = [vector('x', 3), scalar('stamp', 2)];
  const double = record((ops) => ops.combine(x, [2, x]));
  const root = onWebGpu(await (await webGpuBackend(device)).load([double]));
  onTestFinished(() => root.destroy());
  root.write(x, Float64Array.of(1, 2, 3));
  const commands = Commands.for(root, [double], [stamp]);
  const { machine } = commands;
  const regions = [
    { buffer: machine.memory.vector(x), offset: 0, size: 12 },
    { ...machine.placeOf(stamp), size: 8 },
  ];
  const encode = (encoder, call) => {
    commands.set(encoder, stamp, [0, call]);
    commands.encode(encoder, [{ run: double }]);
  };
  return { x, machine, encode, newRead: () => new ReadBack(machine, regions) };
}

async function finish(read) {
  const values = await read.result();
  read.destroy();
  return values.flatMap((region) => [...region]);
}

test("a copy in the caller's encoder sees the commands before it, and none after", async () => {
  const { encode, newRead } = await doubling();
  const read = newRead();
  submit(device, (encoder) => {
    encode(encoder, 1);
    read.copy(encoder);
    read.submitCopy();
    encode(encoder, 2);
  });
  expect(await finish(read)).toEqual([2, 4, 6, 0, 1]);
});

test('an encoder that is submitted after the read has ended still runs', async () => {
  const { x, machine, encode, newRead } = await doubling();
  const [read, encoder] = [newRead(), device.createCommandEncoder()];
  read.copy(encoder);
  read.submitCopy();
  encode(encoder, 1);
  expect(await finish(read)).toEqual([1, 2, 3, 0, 0]);
  device.queue.submit([encoder.finish()]);
  expect([...(await machine.read(x)).vectors[0]]).toEqual([2, 4, 6]);
  expect(watch.errors).toEqual([]);
});

test('buffers stay flat over many reads, and one on its way outlives its machine', async () => {
  const before = watch.liveBuffers();
  const { machine, newRead } = await doubling();
  const readOnce = () => {
    const read = newRead();
    read.submitCopy();
    return finish(read);
  };
  await readOnce();
  const held = watch.liveBuffers();
  for (let round = 0; round < 5; round++) await readOnce();
  expect(watch.liveBuffers()).toBe(held);
  const last = readOnce();
  machine.destroy();
  expect(await last).toEqual([1, 2, 3, 0, 0]);
  expect(watch.liveBuffers()).toBe(before);
});

test('a read that is destroyed on its way does not pass for a lost device', async () => {
  const { machine, newRead } = await doubling();
  const read = newRead();
  read.submitCopy();
  const result = read.result();
  read.destroy();
  await expectRefusal(result, 'destroyed');
  await machine.read();
});

test("a machine's reads may overlap, and each sees its own moment", async () => {
  const { x, machine, encode } = await doubling();
  const reads = [1, 2, 3].map((call) => {
    submit(device, (encoder) => encode(encoder, call));
    return machine.read(x);
  });
  expect((await Promise.all(reads)).map(({ vectors }) => vectors[0][0])).toEqual([2, 4, 8]);
});
