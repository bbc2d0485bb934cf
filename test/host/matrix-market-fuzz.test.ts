import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { VcycleError } from '../../src/errors.js';
import { readMatrixMarket, readVector } from '../../src/io/matrix-market.js';
import { writeMatrixMarket } from '../../src/io/write.js';
import { randomIntegers } from '../support/random.js';

async function expectRoundedAsNumberDoes(texts) {
  const values = await readVector(texts.join('\n'));
  expect(texts.filter((text, k) => !Object.is(values[k], Number(text)))).toEqual([]);
}

test('decimals of any length and exponent are correctly rounded', async () => {
  const random = randomIntegers(1);
  const digits = (count) => Array.from({ length: count }, () => random(10)).join('');
  const decimal = () =>
    `${random(2) ? '-' : ''}${digits(random(20))}.${digits(1 + random(20))}e${random(2) ? random(60) - 30 : random(630) - 345}`;
  await expectRoundedAsNumberDoes(Array.from({ length: 100_000 }, decimal));
});

test('decimals at and next to the midpoint of two doubles are correctly rounded', async () => {
  const random = randomIntegers(2);
  const texts = [
    '1e23',
    '9007199254740993',
    '2.2250738585072011e-308',
    '2.4703282292062328e-324',
    '0e99999',
    '1e-99999',
  ];
  for (let trial = 0; trial < 5000; trial++) {
    const halvings = random(80);
    const odd = 2n ** 53n + 2n * (BigInt(random(2 ** 26)) * 2n ** 26n + BigInt(random(2 ** 26))) + 1n;
    const midpoint = odd * 5n ** BigInt(halvings);
    for (const nudge of [-1n, 0n, 1n]) texts.push(`${midpoint + nudge}e-${halvings}`);
  }
  await expectRoundedAsNumberDoes(texts);
});

test('random bit patterns survive writing and reading', async () => {
  const random = randomIntegers(3);
  const values = new Float64Array(new Uint32Array(40_000).map(() => random(2 ** 32)).buffer).filter(Number.isFinite);
  expect(await readVector(writeMatrixMarket(values))).toEqual(values);
});

test('a mutated file is read or refused, and the same way however it is cut into chunks', async () => {
  const random = randomIntegers(4);
  const samples = [
    'matrix coordinate real general\n% ISTL_STRUCT blocked 2 2\n4 4 3\n1 1 1.5\n4 2 -2e-3\n2 3 7\n',
    'matrix coordinate pattern symmetric\r\n3 3 2\r\n2 1\r\n3 3\r\n',
    'matrix array real skew-symmetric\n3 3\n1\n2.5\n3\n',
    'matrix array real symmetric\n1 1\n1\n',
    'vector coordinate integer general\n3 2\n1 5\n3 6\n',
  ].map((text) => `%%MatrixMarket ${text}`);
  const splinters = [...'0123 \t\r\n%-+.,eD\0é', '', '', '99999999999', 'e400', 'nan', '\n1 1 1'];
  async function* inPieces(bytes) {
    const start = Math.max(bytes.length - 200, 0);
    yield bytes.subarray(0, start);
    for (let at = start, size = 0; at < bytes.length; at += size) {
      size = random(9);
      yield bytes.subarray(at, at + size);
    }
  }
  const outcome = (reading) =>
    reading.then(writeMatrixMarket, (error) => {
      expect(error).toBeInstanceOf(VcycleError);
      return `refused: ${error.message}`;
    });

  let accepted = 0;
  for (let trial = 0; trial < 3000; trial++) {
    let text = samples[random(samples.length)];
    if (random(8) === 0) text = text.replace(/.*/, '');
    for (let edits = 1 + random(3); edits > 0; edits--) {
      const at = text.length - random(random(4) ? 25 : text.length + 1);
      text = text.slice(0, at) + splinters[random(splinters.length)] + text.slice(at + random(3));
    }
    // The comment takes the file past the head, which the reader gathers whole.
    const bytes = Buffer.from(`%${' '.repeat(4100)}\n${text}`);
    const read = random(3) ? readMatrixMarket : readVector;
    const whole = await outcome(read(bytes));
    expect(await outcome(read(inPieces(random(20) ? bytes : gzipSync(bytes)))), text).toBe(whole);
    if (!whole.startsWith('refused')) accepted++;
  }
  expect(accepted).toBeGreaterThan(100);
});
