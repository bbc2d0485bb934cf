import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocks, ROOT, run, scratchFolder } from './tools.js';

const TUTORIALS = join(ROOT, 'docs/tutorials');
const names = readdirSync(TUTORIALS)
  .filter((file) => file.endsWith('.md'))
  .map((file) => file.slice(0, -'.md'.length));

// A reader's project, in which the tutorials write their pictures.
const project = scratchFolder();
mkdirSync(join(project, 'node_modules'));
symlinkSync(ROOT, join(project, 'node_modules/vcycle'), 'junction');

/** Rounding differs between adapters, and may move a cell at the edge of a colour's band into the next. */
const SHARE_OF_SHAPES_THAT_MAY_DIFFER = 0.02;

/** Each closed shape of a picture, with its colour. */
function shapesIn(path: string): string[] {
  const paths = [...readFileSync(path, 'utf8').matchAll(/fill="([^"]*)" d="([^"]*)"/g)];
  return paths.flatMap(([, colour, outlines]) => (outlines.match(/M[^z]*z/g) ?? []).map((shape) => colour + shape));
}

test.each(names)('the tutorial %s prints its output and draws its picture', async (name) => {
  const page = readFileSync(join(TUTORIALS, `${name}.md`), 'utf8');
  writeFileSync(join(project, `${name}.mjs`), codeBlocks(page, 'js').join('\n'));
  expect(await run(process.execPath, [`${name}.mjs`], { cwd: project })).toBe(codeBlocks(page, 'text').join(''));

  const shown = new Set(shapesIn(join(TUTORIALS, `${name}.svg`)));
  const drawn = shapesIn(join(project, `${name}.svg`));
  const shared = drawn.filter((shape) => shown.has(shape));
  expect(shared.length / Math.max(shown.size, drawn.length)).toBeGreaterThan(1 - SHARE_OF_SHAPES_THAT_MAY_DIFFER);
});

test.each(names)('the tutorial %s links to files that exist', (name) => {
  const links = [...readFileSync(join(TUTORIALS, `${name}.md`), 'utf8').matchAll(/\]\(([^)#:]+)[)#]/g)];
  expect(links.map(([, target]) => target).filter((target) => !existsSync(join(TUTORIALS, target)))).toEqual([]);
});
