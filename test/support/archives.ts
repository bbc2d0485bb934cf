// Archives put together by hand, so that their fields can be made to lie.
import { constants, deflateRawSync, gzipSync } from 'node:zlib';

export function tarHeader(name: string, size: number): Buffer {
  const header = Buffer.alloc(512);
  header.write(name);
  header.write(size.toString(8).padStart(11, '0'), 124);
  header.write(`${' '.repeat(8)}0`, 148);
  header.write('ustar\x0000', 257);
  const checksum = header.reduce((sum, byte) => sum + byte);
  header.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
  return header;
}

export function tar(files: Record<string, string>): Buffer {
  const members = Object.entries(files).flatMap(([name, text]) => [
    tarHeader(name, text.length),
    Buffer.from(text.padEnd(512 * Math.ceil(text.length / 512), '\0')),
  ]);
  return Buffer.concat([...members, Buffer.alloc(1024)]);
}

export function npy(descr: string, shape: string, data: Uint8Array = Buffer.alloc(0)): Buffer {
  const header = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape}), }`.padEnd(117);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0v\0${header}\n`, 'latin1'), data]);
}

interface Member {
  name: string;
  deflated: Buffer;
  /** As the archive states them. */
  size: number;
  crc: number;
}

export function member(name: string, bytes: Uint8Array): Member {
  const gzipped = gzipSync(bytes);
  return { name, deflated: deflateRawSync(bytes), size: bytes.length, crc: gzipped.readUInt32LE(gzipped.length - 8) };
}

export function zip(members: Member[]): Buffer {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const { name, deflated, size, crc } of members) {
    const fields = [halves(20, 0, 8, 0, 33), words(crc, deflated.length, size), halves(name.length, 0)];
    const entry = [words(0x02014b50), halves(20), ...fields, halves(0, 0, 0), words(0, body.length), Buffer.from(name)];
    directory = Buffer.concat([directory, ...entry]);
    body = Buffer.concat([body, words(0x04034b50), ...fields, Buffer.from(name), deflated]);
  }
  const end = [words(0x06054b50), halves(0, 0, members.length, members.length), words(directory.length, body.length)];
  return Buffer.concat([body, directory, ...end, halves(0)]);
}

/** A deflate stream of `start` and then 2 GiB of `filler`. Blocks that end in a full flush can be repeated. */
export function deflateBomb(start: Uint8Array | string, filler = '\0'): Buffer {
  const block = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  return Buffer.concat([block(start), ...Array(2048).fill(block(Buffer.alloc(2 ** 20, filler))), deflateRawSync('')]);
}

export const gzipBomb = (start: Uint8Array | string, filler?: string): Buffer =>
  Buffer.concat([gzipSync('').subarray(0, 10), deflateBomb(start, filler)]);
