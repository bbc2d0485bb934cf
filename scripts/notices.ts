// The licences of the libraries that are bundled into dist/ ask that their notices go with them.
import { existsSync, readFileSync } from 'node:fs';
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

/** A package that ships no licence text is credited by its author and the name of its licence. */
function noticeOf(root: string): string {
  const read = (file: string): string => readFileSync(`${root}/${file}`, 'utf8').trim();
  const { name, author, license } = JSON.parse(read('package.json'));
  const text = existsSync(`${root}/LICENSE`) ? read('LICENSE') : `By ${author?.name ?? author}. Licence: ${license}.`;
  return `\n/*! ${name}\n\n${text}\n*/\n`;
}
