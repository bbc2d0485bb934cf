import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { readMatrix, readMatrixMarket, readVectors, solve, VcycleError } from '../../src/index.js';
import { vectorsToMatrixMarket } from '../../src/io/write.js';
import { vectorsToCsv, vectorsToNpy } from '../../src/io/write-vectors.js';
import { toDense } from '../../src/matrix/csr.js';
import { member, npy, tar, zip } from '../support/archives.js';
import { randomIntegers, randomVector } from '../support/random.js';

const data = (path) => readFileSync(new URL(`../data/${path}`, import.meta.url));
const namesIn = (folder) => readdirSync(new URL(`../data/${folder}`, import.meta.url));
const denseOf = async (source) => [...toDense((await readMatrix(source)).entries)];
const listsOf = async (source, options?) => (await readVectors(source, options)).map((vector) => [...vector]);
const refusal = (message, code = 'invalid-file') => ({ code, message: expect.stringMatching(message) });
const quiet = { onWarning() {} };

const BANNER = '%%MatrixMarket matrix coordinate real general\n';
const SMALL = `${BANNER}2 2 4\n1 1 4\n1 2 -1.5\n2 1 2\n2 2 5\n`;

describe('one system as other programs save it', () => {
  const FOREIGN = {
    'N.harwell-boeing.rua': /Harwell-Boeing.*hb_read/,
    'N.octave-v7.mat': /MAT-file.*dlmwrite/,
    'N.petsc-binary.dat': /PETSc's binary.*save_npz/,
    'N.petsc-default.txt': /PETSc's ASCII.*save_npz/,
  };
  const saved = (name) => data(`saved-files/${name}`);
  const x = String(saved('N.x')).trim().split('\n').map(Number);

  test.each(namesIn('saved-files').filter((name) => name !== 'N.x' && !FOREIGN[name]))('%s gives x', async (name) => {
    const A = await readMatrix(saved(name.startsWith('N') ? name : 'N.mtx'));
    const sides = await readVectors(saved(/^b|tar/.test(name) ? name : 'b.mtx'), { rows: A.rows, ...quiet });
    expect(sides).toHaveLength(/3col|three/.test(name) ? 3 : 1);
    for (const b of sides) expect([...(await solve(A, b)).x]).toEqual(x.map((value) => expect.closeTo(value, 7)));
  });

  test.each(Object.entries(FOREIGN))('%s is refused by name', async (name, message) => {
    for (const read of [readMatrix, readVectors, readMatrixMarket])
      await expect(read(saved(name))).rejects.toMatchObject(refusal(message));
  });

  test("pandas' header of 0 is a value or a header, as the length decides", async () => {
    const file = saved('b.pandas-noindex.csv');
    const onWarning = vi.fn();
    await expect(readVectors(file)).rejects.toMatchObject(refusal(/^Line 1: '0' could be.*option rows/));
    expect((await readVectors(file, { rows: 13, onWarning }))[0][0]).toBe(0);
    expect((await readVectors(file, { rows: 12, onWarning }))[0][0]).toBe(3.456);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('header')]]);
  });
});

describe('NumPy and SciPy', () => {
  test.each(namesIn('numpy'))('reads %s', async (name) => {
    expect(await denseOf(data(`numpy/${name}`))).toEqual([4, -1, 0, 2, 0, 5, -2, 0, 3, 0, 6, -1, 0, 0, 1, 7]);
  });

  test('square blocks set the block size, and savez may hold b', async () => {
    expect((await readMatrix(data('numpy/bsr.npz'))).blockSize).toBe(2);
    expect(await listsOf(data('numpy/savez.npz'))).toEqual([[1, 2, 3, 4]]);
  });

  test("values that pack as tightly as a bomb are paid for by the matrix's other arrays", async () => {
    const noise = npy('<f8', '40000,', Buffer.from(randomVector(40_000, 3).buffer));
    const zeros = npy('<f8', '4500000,', Buffer.alloc(36e6));
    const members = [member('zeros.npy', zeros), member('b.npy', noise)];
    expect((await readVectors(zip(members)))[0]).toHaveLength(40_000);
    await expect(readVectors(zip(members.slice(0, 1)))).rejects.toMatchObject(refusal(/32 MiB/, 'too-large'));
  });

  test('a changed bit in a stored value is noticed', async () => {
    const file = data('numpy/csr-stored.npz');
    file[file.indexOf(Buffer.from(Float64Array.of(4, -1).buffer))] ^= 1;
    await expect(readMatrix(file)).rejects.toMatchObject(refusal(/zip archive is damaged/));
  });
});

describe('readMatrix', () => {
  test.each([
    ['triplets with semicolons and decimal commas', 'i;j;v\n1;1;4\n1;2;-1,5\n2;1;2\n2;2;5\n'],
    ['triplets from 0 with tabs', '0\t0\t4\n0\t1\t-1.5\n1\t0\t2\n1\t1\t5'],
    ['triplets with spaces and decimal commas', '1 1 4\n1 2 -1,5\n2 1 2\n2 2 5'],
    ['named columns in another order', 'value,col,row\n4,1,1\n-1.5,2,1\n2,1,2\n5,2,2\n'],
    ["NumPy's header", '# col row value\n1 1 4\n2 1 -1.5\n1 2 2\n2 2 5\n'],
    ["pandas' triplets", ',row,col,data\n0,0,0,4.0\n1,0,1,-1.5\n2,1,0,2.0\n3,1,1,5.0\n'],
    ["spconvert's line for the size", '1 1 4\n1 2 -1.5\n2 1 2\n2 2 5\n2 2 0\n'],
    ['a size line with no banner', SMALL.replace(BANNER, '')],
    ['CSV below a banner', `${BANNER}2 2 4\n1,1,4\n1,2,-1.5\n2,1,2\n2,2,5\n`],
    ['the field float', SMALL.replace('real', 'float')],
    ['a titled table with a margin, quotes and an empty row', 'My matrix,,\n,,\n,"4","-1.5"\n,2,5\n'],
    ["pandas' dense table", ',0,1\n0,4.0,-1.5\n1,2.0,5.0\n'],
    ["pandas' dense table with no index", '0,1\n4.0,-1.5\n2.0,5.0\n'],
    ['gzipped UTF-16', gzipSync(Buffer.from('\ufeff4\t\u22121.5\r\n2\t5\r\n', 'utf16le'))],
    ['JSON', '[[4, -1.5], [2, 5]]'],
    ['an archive with other members', tar({ 'm/m_coord.mtx': 'unread', 'm/m.mtx': SMALL, 'm/m_b.mtx': 'unread' })],
  ])('reads %s', async (_, source) => {
    expect(await denseOf(source)).toEqual([4, -1.5, 2, 5]);
  });

  test.each([
    [/3 x 3 matrix or three triplets/, '4 1 0\n1 4 1\n0 1 4\n'],
    [/whether they count from 0 or from 1/, '2 2 4.5\n2 3 1\n3 2 1\n3 3 4.5\n'],
    [/only the lower triangle.*'3 3 4'/, '1 1 4.5\n2 1 1\n2 2 4.5\n3 3 4.5\n'],
    [/ends after 3 of the 9/, '3 3 9\n1 1 4\n1 2 1\n2 1 1\n'],
    [/^Line 2: .* 2 cells, but line 1 has 3/, '1,1,4.5\n2,2\n'],
    [/^Line 1: cell 2 is empty/, '1,,4\n1,2,3\n'],
    [/^Line 1: 'l' is not a number/, 'l,1,4.5\n1,2,1\n2,1,1\n2,2,4\n1,1,0\n'],
    [/^Line 2: .*index 1.5/, '1 1 4.5\n1.5 1 1\n'],
    [/^Line 2: '#N\/A'/, '1,2\n3,#N/A\n'],
    [/^Line 1: 'NaN'.*finite/, 'NaN,1\n1,2\n'],
    [/^Line 3: .*one value a line.*as a table/, '%%MatrixMarket matrix array real general\n2 2\n1 2\n3 4\n'],
    [/not its name/, 'A.npz'],
    [/AmgX.*awk/, `${BANNER}%%AMGX rhs\n1 1 1\n1 1 4\n2.5\n`],
    [/matrix in hypre's IJ.*tail/, '0 1 0 1\n0 0 4.00000000000000e+00\n1 1 4.00000000000000e+00\n'],
    [/vector in hypre's IJ/, '0 1\n0 4.00000000000000e+00\n1 4.00000000000000e+00\n'],
    [/Octave's text format/, '# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 1\n# columns: 1\n1 1 4\n'],
    [/version 7.3/, 'MATLAB 7.3 MAT-file'],
    [/Rutherford-Boeing/, tar({ 'm/m.rb': '' })],
    [/holds 'A.mtx'.*Unpack/, tar({ 'A.mtx': SMALL })],
    [/^In 'm\/m.mtx': Line 3/, tar({ 'm/m.mtx': SMALL.replace('1 1 4', '1 1 x') })],
    [/tar archive is damaged or cut off/, tar({ 'm/m.mtx': SMALL }).subarray(0, 570)],
    [/gzip data is damaged/, gzipSync(tar({ 'm/m.mtx': SMALL })).subarray(0, -4)],
    [/workbook/, zip([member('[Content_Types].xml', Buffer.from('<'))])],
    [/pickled.*save_npz/, npy('|O', '')],
    [/cut off/, npy('<f8', '1000000, 1000000')],
    [/Entry 0 .* is NaN/, npy('<f8', '1,', Buffer.from(Float64Array.of(Number.NaN).buffer))],
  ])('refuses with %s', async (message, source) => {
    await expect(readMatrix(source)).rejects.toMatchObject(refusal(message));
  });

  test('refuses complex values, and an index that the file does not pay for', async () => {
    await expect(readMatrix(npy('<c16', '0,'))).rejects.toMatchObject(refusal(/complex/, 'unsupported'));
    await expect(readMatrix('1 1 1.5\n99999999 99999999 1.5')).rejects.toMatchObject(refusal(/limit/, 'too-large'));
  });

  test("a skew-symmetric file's diagonal is kept, with a warning", async () => {
    const onWarning = vi.fn();
    const file = `${BANNER.replace('general', 'skew-symmetric')}2 2 2\n1 1 3\n2 1 1\n`;
    expect([...toDense((await readMatrixMarket(file, { onWarning })).entries)]).toEqual([3, -1, 1, 0]);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/zero diagonal.*\(1, 1\) is 3/)]]);
  });
});

describe('readVectors', () => {
  test.each([
    ['a row', '1.5, -2, 3'],
    ['a row with decimal commas', '1,5;-2;3'],
    ['a column with decimal commas', '1,5\n-2\n3\n,\n'],
    ['a named index', 'node\tload\n1\t1.5\n2\t-2\n3\t3\n'],
    ['a column of remarks', 'b,note\n1.5,checked\n-2,\n3,new\n'],
    ["pandas' index, all in quotes", '"","0"\n"0","1.5"\n"1","-2"\n"2","3"\n'],
    ["R's table", '"x"\n"1" 1.5\n"2" -2\n"3" 3\n'],
    ["Octave's column", '# name: b\n# type: matrix\n# rows: 3\n# columns: 1\n 1.5\n -2\n 3\n'],
    ['a size line with no banner', '3 1\n1.5\n-2\n3\n'],
    ['JSON in an object', '{ "b": [1.5, -2, 3] }'],
    ['a typed array as JSON', JSON.stringify(Float64Array.of(1.5, -2, 3))],
  ])('reads %s', async (_, source) => {
    expect(await listsOf(source)).toEqual([[1.5, -2, 3]]);
  });

  test('reads a long column, below a header of 0 or none', async () => {
    const b = randomVector(400, 1);
    for (const header of ['', '0\n'])
      expect(await readVectors(header + b.join('\n'), { rows: 400, ...quiet })).toEqual([b]);
  });

  test('reads a row that is longer than a line of Matrix Market may be', async () => {
    const b = randomVector(60_000, 1);
    expect(Buffer.from((await readVectors(b.join(' ')))[0].buffer).equals(Buffer.from(b.buffer))).toBe(true);
  });

  test('the length tells a JSON list of vectors from one of rows', async () => {
    expect(await listsOf('[[1, 2, 3], [4, 5, 6]]', { rows: 3 })).toEqual(JSON.parse('[[1, 2, 3], [4, 5, 6]]'));
    expect(await listsOf('[[1, 2, 3], [4, 5, 6]]', { rows: 2 })).toEqual(JSON.parse('[[1, 4], [2, 5], [3, 6]]'));
  });

  test.each([
    [/one number or two/, '1,5\n2,25\n'],
    [/thousands/, 'b\n1,234\n5,678\n'],
    [/thousands/, 'b\n1,234.5\n5,678.25\n'],
    [/an index or a vector/, '0,1.5\n1,2.5\n2,0.5\n3,4.5\n'],
    [/^Line 3: .*order of the rows/, ',0\n0,1.5\n2,2.5\n1,0.5\n'],
    [/an index or a vector/, ',\n0,\n1,\n2,\n3,\n'],
    [/^Line 2: cell 2 is not a number/, 'a,b\n1,about 2\n3,4\n'],
    [/^Line 2: 'about' is not a number/, 'b\nabout 1.5\n2.5\n'],
    [/vectors or rows/, '[[1, 2, 3], [4, 5, 6]]'],
    [/Item 1 .* null/, '[1, null]'],
    [/'5%' is not a number/, 'b\n5%\n'],
  ])('refuses with %s', async (message, source) => {
    await expect(readVectors(source)).rejects.toMatchObject(refusal(message));
  });

  test('reads a long b that follows a short member which is skipped', async () => {
    const archive = tar({ 'm/m.mtx': SMALL, 'm/m_b.mtx': '1.5\n'.repeat(50_000) });
    expect((await readVectors(archive))[0]).toHaveLength(50_000);
  });

  test('a matrix with no b has a code of its own', async () => {
    for (const source of [tar({ 'm/m.mtx': SMALL }), SMALL, data('numpy/coo.npz'), 'row,col,value\n1,1,4\n'])
      await expect(readVectors(source)).rejects.toMatchObject({ code: 'no-vectors' });
  });

  test.each([vectorsToCsv, vectorsToNpy, vectorsToMatrixMarket])('reads back what %o writes', async (write) => {
    const columns = [Float64Array.of(0, 1, 2, 3), Float64Array.of(-0, 5e-324, 1e300, 7), randomVector(4, 2)];
    for (const count of [1, 2, 3])
      expect(await readVectors(write(columns.slice(0, count)))).toEqual(columns.slice(0, count));
  });
});

describe('a mutated file', () => {
  const random = randomIntegers(5);
  const SPLINTERS = [...'019 \t\r\n%#-.,;"[]e(\0\xff', '', '', '99999999999', 'nan', '\xff\xff\xff\x7f'];

  function mutated(bytes) {
    let text = bytes.toString('latin1');
    for (let edits = 1 + random(3); edits > 0; edits--) {
      const [at, splinter] = [random(text.length), SPLINTERS[random(SPLINTERS.length)]];
      text = text.slice(0, at) + splinter + text.slice(at + (random(3) ? splinter.length : random(3)));
    }
    return Buffer.from(random(10) ? text : text.slice(0, random(text.length)), 'latin1');
  }

  async function countAccepted(trials, make) {
    let accepted = 0;
    for (let trial = 0; trial < trials; trial++) {
      const outcome = await (random(2) ? readMatrix : readVectors)(make(), quiet).catch((error) => error);
      if (outcome instanceof Error) expect(outcome, outcome.stack).toBeInstanceOf(VcycleError);
      else {
        for (const values of Array.isArray(outcome) ? outcome : [outcome.toCsr().values])
          expect(values.every(Number.isFinite)).toBe(true);
        accepted++;
      }
    }
    return accepted;
  }

  test('is read or refused, whatever its format', async () => {
    const files = ['saved-files', 'numpy'].flatMap((folder) =>
      namesIn(folder).map((name) => data(`${folder}/${name}`)),
    );
    files.push(tar({ 'm/m.mtx': SMALL, 'm/m_b.mtx': '1\n2\n' }));
    expect(await countAccepted(1000, () => mutated(files[random(files.length)]))).toBeGreaterThan(50);
  });

  test('is read or refused inside a sound zip archive', async () => {
    const bytes = (shape, ...values) => npy('|i1', shape, Buffer.from(values));
    const pairs = { indices: bytes('2,', 1, 0), indptr: bytes('3,', 0, 1, 2) };
    const formats = Object.entries({
      csr: { ...pairs, data: bytes('2,', 3, 4) },
      bsr: { ...pairs, data: bytes('2, 1, 1', 3, 4) },
      coo: { coords: bytes('2, 2', 0, 1, 1, 0), data: bytes('2,', 3, 4) },
      dia: { offsets: bytes('1,', 0), data: bytes('1, 2', 3, 4) },
    });
    const make = () => {
      const [format, own] = formats[random(formats.length)];
      const arrays = Object.entries({ ...own, format: npy('|S3', '', Buffer.from(format)), shape: bytes('2,', 2, 2) });
      const victim = arrays[random(arrays.length)];
      victim[1] = random(2) ? mutated(victim[1]) : Buffer.concat([victim[1].subarray(0, -1), Buffer.of(random(5) - 1)]);
      return zip(arrays.map(([name, array]) => member(`${name}.npy`, array)));
    };
    expect(await countAccepted(120, make)).toBeGreaterThan(5);
  });
});
