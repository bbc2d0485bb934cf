import { byId, element } from './dom.js';

const REGION = /^[ \t]*\/\/ #region shown[ \t]*\r?\n(.*?)^[ \t]*\/\/ #endregion/gms;

/** Enough of JavaScript to colour a few lines of it. Each group's name is a class in the style sheet. */
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[\s\S]*?\*\/)/,
    /(?<string>'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`[^`]*`)/,
    /\b(?<keyword>async|await|const|else|export|for|from(?= )|function|if|import|let|new|of|return)\b/,
    /\b(?<call>\w+)(?=\()/,
    /\w+|[\s\S]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

function dedent(block: string): string {
  const lines = block.trimEnd().split(/\r?\n/);
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join('\n');
}

/** Fills a <pre> with coloured code. */
export function showCode(pre: HTMLElement, code: string): void {
  const pieces = [...code.matchAll(TOKEN)].map(({ 0: text, groups = {} }) => {
    const className = Object.keys(groups).find((name) => groups[name]);
    return className ? element('span', { className }, text) : text;
  });
  pre.classList.add('code');
  pre.replaceChildren(...pieces);
  pre.normalize();
}

/**
 * Fills the page's `<section id="source">` from modules' own text, imported with `?raw`. It shows the lines between
 * each `// #region shown` and the next `// #endregion`, so what a visitor reads is what runs.
 */
export function showSource(...modules: string[]): void {
  const regions = modules.flatMap((text) => [...text.matchAll(REGION)].map(([, lines]) => dedent(lines)));
  if (regions.length === 0) throw new Error('The source has no lines between "// #region shown" and "// #endregion".');
  const pre = element('pre', { tabIndex: 0 });
  showCode(pre, regions.join('\n\n'));
  const section = byId('source');
  section.classList.add('card');
  section.replaceChildren(element('h2', {}, 'The lines that this page runs'), pre);
}
