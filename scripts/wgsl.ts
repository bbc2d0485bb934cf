import { readFile } from 'node:fs/promises';
import type { Plugin } from 'vite';

/** Drops WGSL's comments, indentation and blank lines. Other line breaks stay, for the sake of `#` directives. */
export function stripComments(source: string): string {
  let depth = 0; // Block comments nest in WGSL.
  const stripLine = (line: string): string => {
    let code = '';
    for (let i = 0; i < line.length; i++) {
      const pair = line.slice(i, i + 2);
      if (pair === '//' && depth === 0) break;
      if (pair === '/*' || (pair === '*/' && depth > 0)) {
        depth += pair === '/*' ? 1 : -1;
        if (depth === 0) code += ' ';
        i++;
      } else if (depth === 0) code += line[i];
    }
    return code.trim();
  };
  return source.split('\n').map(stripLine).join('\n').replace(/\n+/g, '\n');
}

/** Makes `import code from './kernel.wgsl?raw'` give the shader without its comments. */
export function wgsl(): Plugin {
  return {
    name: 'wgsl',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith('.wgsl?raw')) return;
      const file = id.slice(0, -'?raw'.length);
      this.addWatchFile(file);
      return `export default ${JSON.stringify(stripComments(await readFile(file, 'utf8')))};`;
    },
  };
}
