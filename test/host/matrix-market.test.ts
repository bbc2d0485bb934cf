import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readMatrixMarket, readVector } from '../../src/io/matrix-market.js';
import { writeMatrixMarket } from '../../src/io/write.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { toDense } from '../support/dense.js';

const file = (kind, ...lines) => `%%MatrixMarket ${kind}\n${lines.join('\n')}\n`;
const general = (...lines) => file('matrix coordinate real general', ...lines);
const CLEAN = general('% a comment', '2 2 4', '1 1 1.5', '1 2 -2', '2 1 1e3', '2 2 0.25');
const MATRIX = [
  [1.5, -2],
  [1000, 0.25],
];

const byteByByte = (data) => Readable.from([...Buffer.from(data)].map((byte) => Uint8Array.of(byte)));
const refusal = (message, code = 'invalid-file') => ({
  name: 'VcycleError',
  code,
  message: expect.stringMatching(message),
});

describe('readMatrixMarket', () => {
  test.each([
    ['clean', CLEAN],
    ['gzip', gzipSync(CLEAN)],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['gzipped UTF-16', gzipSync(Buffer.from(`\ufeff${CLEAN}`, 'utf16le'))],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['tabs, blank lines and indentation', `\n ${CLEAN.replaceAll(' ', '\t').replaceAll('\n', ' \n\n  ')}`],
    ['upper case', CLEAN.toUpperCase()],
    ['a Latin-1 comment', Buffer.from(CLEAN.replace('comment', 'größe'), 'latin1')],
    ['comments among the entries', CLEAN.replace('-2\n', '-2 % one\n% two\n')],
    ['Fortran exponents', CLEAN.replace('1e3', '1.0D+03').replace('1.5', '0.15+001')],
    ['indices as floats', CLEAN.replace('1 2 -2', '1.0e+00 2.0e+00 -2')],
    ['no final newline', CLEAN.trimEnd()],
    ['no banner', CLEAN.replace(/.*\n/, '')],
    ['decimal commas', CLEAN.replaceAll('.', ',')],
    ['indices from 0', general('2 2 4', '0 0 1.5', '0 1 -2', '1 0 1e3', '1 1 .25')],
    ['duplicates', general('2 2 5', '2 2 .25', '1 1 1', '2 1 1e3', '1 2 -2', '1 1 +.5')],
    ['an array', file('matrix array real general', '2 2', 1.5, 1000, -2, 0.25)],
  ])('reads %s, whole or a byte at a time', async (_, data) => {
    expect(toDense(await readMatrixMarket(data))).toEqual(MATRIX);
    expect(toDense(await readMatrixMarket(byteByByte(data)))).toEqual(MATRIX);
  });

  test('takes every kind of source', async () => {
    const blob = new Blob([gzipSync(CLEAN)]);
    const text = new Blob([CLEAN]).stream().pipeThrough(new TextDecoderStream());
    for (const source of [blob, blob.stream(), await blob.arrayBuffer(), text])
      expect(toDense(await readMatrixMarket(source))).toEqual(MATRIX);
  });

  test.each([
    [
      'coordinate integer symmetric',
      ['2 2 2', '1 1 4', '2 1 3'],
      [
        [4, 3],
        [3, 0],
      ],
    ],
    [
      'coordinate real hermitian',
      ['2 2 1', '1 2 3'],
      [
        [0, 3],
        [3, 0],
      ],
    ],
    [
      'coordinate real skew-symmetric',
      ['2 2 1', '2 1 3'],
      [
        [0, -3],
        [3, 0],
      ],
    ],
    [
      'coordinate pattern symmetric',
      ['3 3 2', '2 1', '2 3'],
      [
        [0, 1, 0],
        [1, 0, 1],
        [0, 1, 0],
      ],
    ],
    [
      'array real symmetric',
      ['2 2', 1, 2, 3],
      [
        [1, 2],
        [2, 3],
      ],
    ],
    [
      'array real skew-symmetric',
      ['3 3', 1, 0, 3],
      [
        [0, -1, 0],
        [1, 0, -3],
        [0, 3, 0],
      ],
    ],
    ['coordinate real general', ['0 0 0'], []],
  ])('reads %s', async (kind, lines, dense) => {
    expect(toDense(await readMatrixMarket(file(`matrix ${kind}`, ...lines)))).toEqual(dense);
  });

  test("takes the block size from DUNE's comment", async () => {
    expect((await readMatrixMarket(CLEAN.replace('a comment', 'ISTL_STRUCT blocked 2 2'))).blockSize).toBe(2);
  });

  test.each([
    [/^Line 1: the file is empty/, ''],
    [/^Line 1: .* not its name/, 'A.mtx'],
    [/^Line 1: .* is not a banner/, CLEAN.replace('MatrixMarket', 'Matrix Market')],
    [/^Line 1: the banner's symmetry is 'upper'/, CLEAN.replace('general', 'upper')],
    [/^Line 1: .* one triangle/, '2 2 2\n1 1 1\n2 1 1\n'],
    [/^Line 2: .* no %%MatrixMarket banner/, '1 1 4\n2 2 4\n'],
    [/^Line 2: the block size 3/, CLEAN.replace('a comment', 'ISTL_STRUCT blocked 3 3')],
    [/^Line 2: the size line/, general('2 2')],
    [/^Line 2: .* must be square/, file('matrix coordinate real symmetric', '2 3 0')],
    [/^Line 3: the column index 3/, general('2 2 1', '1 3 1')],
    [/^Line 3: the row index 1.5/, general('2 2 1', '1.5 1 1')],
    [/^Line 4: .* start at 1/, general('2 2 2', '2 2 1', '0 0 1')],
    [/^Line 3: .* thousands/, general('1 1 1', '1 1 1,234')],
    [/^Line 4: .* decimal comma/, CLEAN.replace('1.5', '1,5')],
    [/^Line 4: 'NaN' .* finite/, CLEAN.replace('1.5', 'NaN').replaceAll('\n', '\r\n')],
    [/^Line 4: '1e999' is too large/, CLEAN.replace('1.5', '1e999')],
    [/^Line 4: .* Complex/, CLEAN.replace('1.5', '1.5 2')],
    [/^Line 6: .* both \(1, 2\) and \(2, 1\)/, CLEAN.replace('general', 'symmetric')],
    [/^Line 6: .* after 3 of the 4 entries/, CLEAN.replace('2 2 0.25\n', '')],
    [/^Line 7: .* cut off/, CLEAN.replace(' 0.25\n', '')],
    [/^Line 8: there are more entries/, `${CLEAN}1 1 1`],
    [/add up/, general('1 1 2', '1 1 1e308', '1 1 1e308')],
    [/gzip data is damaged or cut off/, gzipSync(CLEAN).subarray(0, -6)],
    [/tar archive/, gzipSync(`${'A/A.mtx'.padEnd(257, '\0')}ustar`)],
  ])('refuses with %s', async (message, data) => {
    await expect(readMatrixMarket(data)).rejects.toMatchObject(refusal(message));
    await expect(readMatrixMarket(byteByByte(data))).rejects.toMatchObject(refusal(message));
  });

  test('refuses complex values, and what is no source', async () => {
    await expect(readMatrixMarket(CLEAN.replace('real', 'complex'))).rejects.toMatchObject(
      refusal(/^Line 1: complex/, 'unsupported'),
    );
    await expect(readMatrixMarket(new Response(CLEAN))).rejects.toMatchObject(refusal(/response.body/));
  });

  test('passes on why a stream failed, even under gzip', async () => {
    async function* failing() {
      yield gzipSync(`%${' '.repeat(999)}\n${CLEAN}`, { level: 0 }).subarray(0, 500);
      throw new Error('the disk is gone');
    }
    await expect(readMatrixMarket(failing())).rejects.toMatchObject(refusal(/the disk is gone/));
  });
});

describe('limits', () => {
  const bomb = (start, filler) => gzipSync(start + filler.repeat(40e6 / filler.length));

  test.each([
    [/^Line 2: 1000000000000 entries/, () => general('9 9 1000000000000', '1 1 1')],
    [/^Line 2: the size 2000000000 x/, () => general('2000000000 2000000000 1', '1 1 1')],
    [/^Line 2: 200000000 rows from only/, () => general('200000000 200000000 1', '1 1 1')],
    [/line is longer/, () => bomb('%', 'x')],
    [/comments and blank space/, () => bomb(CLEAN, '\n')],
    [/entries from only/, () => bomb(general('9 9 900000000'), '1 1 1\n')],
  ])('refuses with %s', async (message, make) => {
    await expect(readMatrixMarket(make())).rejects.toMatchObject(refusal(message, 'too-large'));
  });

  test('allocates nothing for entries that are only claimed', async () => {
    const before = process.memoryUsage().arrayBuffers;
    await expect(readMatrixMarket(general('9 9 999999999', '1 1 1'))).rejects.toMatchObject(refusal(/cut off/));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e6);
  });

  test('cancels a stream that it refuses', async () => {
    const cancelled = new Promise((cancel) => {
      const endless = new ReadableStream({ pull: (stream) => stream.enqueue('not a matrix\n'), cancel });
      readMatrixMarket(endless).catch(() => {});
    });
    await expect(cancelled).resolves.toBeUndefined();
  });
});

describe('readVector', () => {
  test.each([
    file('matrix array real general', '% ISTL_STRUCT blocked 3 1', '3 1', 1.5, 0, -2),
    file('matrix array real general', '1 3', 1.5, 0, -2),
    file('vector array real general', 3, '1,5', 0, -2),
    file('vector coordinate real general', '3 3', '3 -1', '1 1.5', '3 -1'),
    general('3 1 2', '1 1 1.5', '3 1 -2'),
    '3 1\n1.5\n0\n-2\n',
    '"1.5"\n"0"\n"-2"\n',
    '#INFO\n1.5#first\n0\n-2\n',
    '# b\r\n 1.5\r\n 0\r\n-2',
  ])('reads %j', async (text) => {
    expect(await readVector(text)).toEqual(Float64Array.of(1.5, 0, -2));
  });

  test.each([
    [/^Line 3: .* 2 x 2 matrix/, CLEAN],
    [/^Line 1: '#DIV\/0!' .* finite/, '#DIV/0!\n2\n'],
    [/^Line 2: '#N\/A' .* finite/, '1\n#N/A\n3\n'],
    [/^Line 3: '#IND' .* finite/, general('1 1 1', '1 1 -1.#IND00e+000')],
    [/^Line 2: .* two columns/, '1\n2,5\n'],
    [/^Line 1: .* one number a line/, '1.5 2.5\n'],
    [/^Line 2: .* goes on with '3'/, '1\n2 3\n'],
  ])('refuses with %s', async (message, text) => {
    await expect(readVector(text)).rejects.toMatchObject(refusal(message));
  });
});

describe('writeMatrixMarket', () => {
  test('writes the standard text', () => {
    const A = SparseMatrix.fromTriplets({ rows: 3, cols: 2, row: [2, 0], col: [0, 1], values: [0.1, -2] });
    expect(writeMatrixMarket(A)).toBe(general('3 2 2', '1 2 -2', '3 1 0.1'));
    expect(writeMatrixMarket([1, 1e-30])).toBe(file('matrix array real general', '2 1', 1, '1e-30'));
  });

  test('round-trips blocks, zeros and extremes', async () => {
    const values = [0, -0, Number.MIN_VALUE, -Number.MAX_VALUE];
    const A = SparseMatrix.fromBsr({ blockSize: 2, rowPtr: [0, 0, 1], colIdx: [0], values });
    expect((await readMatrixMarket(writeMatrixMarket(A))).toCsr()).toEqual(A.toCsr());
    expect([...(await readVector(writeMatrixMarket(values)))]).toEqual(values);
    expect(await readVector(writeMatrixMarket([]))).toHaveLength(0);
  });

  test('refuses what it could not read back', () => {
    expect(() => writeMatrixMarket([1, Number.NaN])).toThrow('vector[1] is NaN');
    expect(() => writeMatrixMarket({ rows: 1 })).toThrow('not a SparseMatrix');
  });
});
