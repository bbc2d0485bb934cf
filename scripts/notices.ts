// The licences of the libraries that are bundled into dist/ ask that their notices go with them.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

/** Ends each file with the licence of every package that it holds code of. At the end, it moves no line of a source map. */
export function notices(): Plugin {
  return {
    name: 'notices',
    generateBundle(_options, files) {
      for (const file of Object.values(files)) {
        if (file.type !== 'chunk') continue;
        const roots = file.moduleIds.flatMap((id) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0] ?? []);
        const text = [...new Set(roots)].map(noticeOf).join('');
        file.code = file.code.replace(/(\/\/# sourceMappingURL=\S*\s*)?$/, (link) => text + link);
      }
    },
  };
}

const noticeOf = (root: string): string =>
  `\n/*! ${root.split('/node_modules/').at(-1)}\n\n${readFileSync(`${root}/LICENSE`, 'utf8').trim()}\n*/\n`;
