import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';
import { reference } from '../scripts/reference/plugin.js';
import library from '../vite.config.js';

const PAGES: Record<string, string> = {
  'index.html': 'Liquid',
  'fluid.html': 'Fluid',
  'heat.html': 'Heat',
  'mesh.html': 'Mesh',
  'matrix.html': 'Your matrix',
  'check.html': 'Check this GPU',
};

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** A page's file holds only what is its own. This puts it inside the head and navigation that all share. */
function layout(): Plugin {
  const handler = (content: string, { filename }: { filename: string }): string => {
    const current = basename(filename);
    const links = Object.entries(PAGES).map(
      ([file, title]) => `<a href="./${file}"${file === current ? ' aria-current="page"' : ''}>${title}</a>`,
    );
    const slots: Record<string, string> = { title: PAGES[current], links: links.join(''), content };
    return readFileSync(here('shell/layout.html'), 'utf8').replace(/\$(\w+)/g, (_, name) => slots[name]);
  };
  return { name: 'layout', transformIndexHtml: { order: 'pre', handler } };
}

export default defineConfig({
  base: './',
  appType: 'mpa',
  cacheDir: here('../.cache/demo'),
  plugins: [library.plugins, layout(), reference()],
  resolve: {
    alias: [
      { find: /^vcycle$/, replacement: here('../src/index.ts') },
      { find: /^vcycle\/gallery$/, replacement: here('../src/gallery/index.ts') },
      { find: /^vcycle\/grid$/, replacement: here('../src/grid/index.ts') },
    ],
  },
  // The scan for dependencies reads the pages without their layout, and a late find would reload them.
  optimizeDeps: { include: ['tweakpane', 'uplot'] },
  build: { target: 'es2022', rolldownOptions: { input: Object.keys(PAGES).map(here) } },
});
