import { describe, expect, test } from 'vitest';
import { BANNER, CLI, useWorkspace } from './workspace.js';

const CAP_KIB = 512 * 1024;
const HUGE = 10 ** 12;

const { write, run } = useWorkspace();

/**
 * On Linux -d covers every private mapping, and so typed arrays, which Node's heap limit does not.
 * The second is one of processor time, which unlike the clock's does not depend on what else runs.
 */
const CAPS = `ulimit -d ${CAP_KIB} && ulimit -t 1`;
const capped = (...args) => run('sh', ['-c', `${CAPS} && exec "$@"`, 'sh', process.execPath, ...args]);

describe.runIf(process.platform === 'linux')('under a memory cap of 512 MB', () => {
  test('the cap stops a large array', () => {
    expect(capped('-e', 'new Uint8Array(2 ** 30)').stderr).toContain('allocation failed');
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
    const { status, stderr } = capped(CLI, 'solve', ...before, 'claim.mtx');
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(`claim.mtx: Line \\d+: .*${words}`),
    });
  });
});
