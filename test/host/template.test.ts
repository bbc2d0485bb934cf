import { expect, test } from 'vitest';
import { expand } from '../../src/backend/webgpu/template.js';

const expanded = (lines, settings, files = {}) => expand(lines.join('\n'), settings, (name) => files[name]).split('\n');

test.each([
  [{ a: true, b: 2 }, ['both']],
  [{ a: 'yes', b: 0 }, ['only a']],
  [{ a: false, b: true }, ['not a']],
  [{}, ['not a']],
])('nested conditions with %j', (settings, expected) => {
  const source = ['#if a', '#if b', 'both', '#else', 'only a', '#end', '#else', 'not a', '#end'];
  expect(expanded(source, settings)).toEqual(expected);
});

test('#for runs over counts and lists, and inner loops see outer items', () => {
  const source = ['#for v in list', '#for n in v.count', '$v.name[$n] * $factor', '#end', '#end'];
  const list = ['a', 'b', 'c'].map((name, count) => ({ name, count }));
  expect(expanded(source, { list, factor: 7 })).toEqual(['b[0] * 7', 'c[0] * 7', 'c[1] * 7']);
});

test('#unroll writes a short loop out, and leaves a long one a loop', () => {
  const source = ['#unroll r in R', 'f(r);', '#end'];
  expect(expanded(source, { R: 2 }).join(' ')).toBe('{ const r = 0u; f(r); } { const r = 1u; f(r); }');
  expect(expanded(source, { R: 9 }).join(' ')).toBe('for (var r = 0u; r < 9u; r++) { f(r); }');
});

test('includes nest, see the settings, and may have CRLF line ends', () => {
  const files = { outer: '#include inner\r\nouter', inner: '#if on\r\ninner $on\r\n#end' };
  expect(expanded(['#include outer', 'main'], { on: 3 }, files)).toEqual(['inner 3', 'outer', 'main']);
});

test('a directive with no #end is named', () => {
  expect(() => expanded(['#if a', '#if b', '#end'], {})).toThrow('#if a');
});

test('of two nested loops over a large block, only the inner is written out', () => {
  const source = ['#unroll c in C around R', '#unroll r in R', 'f(r, c);', '#end', '#end'];
  const copies = (R, C) => expanded(source, { R, C }).filter((line) => line === 'f(r, c);').length;
  expect([copies(3, 3), copies(3, 6), copies(6, 6), copies(8, 8), copies(9, 9)]).toEqual([9, 18, 6, 8, 1]);
});
