import { expect, test } from 'vitest';
import { stripComments } from '../../scripts/wgsl.js';

test.each([
  ['a line comment', 'let a = b / c; // why', 'let a = b / c;'],
  ['a block comment between two tokens', 'let/* why */a', 'let a'],
  ['nested block comments', 'a /* b /* c */ d */ e', 'a   e'],
  ['a block comment that a line comment only mentions', '// /*\na', '\na'],
  ['comments among directives', '#if A // why\n/* one\n// two */\n#endif\r\n', '#if A\n#endif\n'],
])('the build strips %s, and joins no lines', (_, source, expected) => {
  expect(stripComments(source)).toBe(expected);
});
