// Each @example that is a whole program runs against the packed package, and prints what its comments say.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { codeBlocks, runModule } from './tools.js';

const declarations = readFileSync(join(inject('installed'), 'node_modules/vcycle/dist/types/shared.d.ts'), 'utf8');
const examples = [...declarations.matchAll(/@example\n(.*?)\*\/\s*(?:(?:declare|static|function|class|type) )*(\w+)/gs)]
  .flatMap(([, comment, subject]) =>
    codeBlocks(comment.replace(/^ *\* ?/gm, ''), 'js').map((code) => ({ subject, code })),
  )
  .filter(({ code }) => code.startsWith('import '));

test('the main functions have examples', () => {
  const main = [
    'solve',
    'createSolver',
    'factorize',
    'createGridSolver',
    'fromCsr',
    'fromTriplets',
    'encode',
    'readMatrix',
  ];
  expect(examples.map(({ subject }) => subject)).toEqual(expect.arrayContaining(main));
});

test.for(examples)('the example of $subject runs', async ({ code }) => {
  // The checkout has the optional package that gives Node its WebGPU.
  const printed = await runModule(code, /'webgpu'/.test(code) ? undefined : inject('installed'));
  const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
  expect(printed.split('\n')).toEqual(expect.arrayContaining(promised));
  expect(printed).toMatch(/\S/);
});
