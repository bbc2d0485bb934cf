import { describe, expect, test } from 'vitest';
import { deflateBomb, gzipBomb, npy, tarHeader, zip } from '../support/archives.js';
import { BANNER, CLI, useWorkspace } from './workspace.js';

const CAP_KIB = 512 * 1024;
const HUGE = 10 ** 12;

const { write, run } = useWorkspace();

/**
 * On Linux -d covers every private mapping, and so typed arrays, which Node's heap limit does not.
 * The seconds are of processor time, which unlike the clock's does not depend on what else runs.
 */
const capped = (seconds, ...args) =>
  run('sh', ['-c', `ulimit -d ${CAP_KIB} && ulimit -t ${seconds} && exec "$@"`, 'sh', process.execPath, ...args]);

describe.runIf(process.platform === 'linux')('under a memory cap of 512 MB', () => {
  test('the cap stops a large array', () => {
    expect(capped(1, '-e', 'new Uint8Array(2 ** 30)').stderr).toContain('allocation failed');
  });

  test.each([
    ['10^12 entries', `${BANNER}10 10 ${HUGE}\n1 1 1\n`, [], 'above the limit'],
    ['10^12 rows', `${BANNER}${HUGE} ${HUGE} 1\n1 1 1\n`, [], 'above the limit'],
    ['a dense 10^6 x 10^6', '%%MatrixMarket matrix array real general\n1000000 1000000\n1\n', [], 'above the limit'],
    ['10^12 rows of b', `${BANNER}${HUGE} 1 1\n1 1 1\n`, ['A.mtx'], 'above the limit'],
    ['as many rows as the limit allows', `${BANNER}${2 ** 28} ${2 ** 28} 1\n1 1 1\n`, [], 'from only'],
    ['as many entries as the limit allows', `${BANNER}100000 100000 ${10 ** 9}\n1 1 1\n`, [], 'cut off'],
  ])('a tiny file that claims %s is refused within a second', (_, text, before, words) => {
    expect(text.length).toBeLessThanOrEqual(100);
    write('claim.mtx', text);
    const { status, stderr } = capped(1, CLI, 'solve', ...before, 'claim.mtx');
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(`claim.mtx: Line \\d+: .*${words}`),
    });
  });

  const array = npy('<f8', '268435456,');
  const zipBomb = (size) => zip([{ name: 'data.npy', deflated: deflateBomb(array), size, crc: 0 }]);

  test.each([
    ['a table', () => gzipBomb('1,2\n', '0,0\n')],
    ['an .npy file', () => gzipBomb(array)],
    ['a member of a tar archive that is skipped', () => gzipBomb(tarHeader('m/notes.txt', 2 ** 31))],
    [
      "a tar archive's matrix",
      () => gzipBomb(Buffer.concat([tarHeader('m/m.mtx', 2 ** 31), Buffer.from(BANNER)]), ' \n'),
    ],
    ['what follows a tar member that claims to be empty', () => gzipBomb(tarHeader('m/notes.txt', 0))],
    ['a zip archive', () => zipBomb(2 ** 31 + array.length)],
    ['a zip archive that claims 100 MB', () => zipBomb(1e8)],
    ['a zip archive that claims 1 kB', () => zipBomb(1000)],
  ])('2 GiB as %s is refused', (_, make) => {
    write('bomb', make());
    // Inflating runs on other threads, whose time counts too. To unpack it all would take several times this.
    const { status, stderr } = capped(2, CLI, 'solve', 'bomb');
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(/the limit of|zip archive is damaged/),
    });
  });
});
