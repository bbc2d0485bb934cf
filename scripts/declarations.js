// Bundles what `tsc -p tsconfig.build.json` emits into dist/types. One file holds every declaration that an export
// reaches, so that the entries share their types, and each entry's file names its own exports.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const EMITTED = '.cache/declarations';
const OUTPUT = 'dist/types';
const ENTRIES = { 'index.d.ts': 'index.d.ts', 'grid.d.ts': 'grid/index.d.ts', 'gallery.d.ts': 'gallery/index.d.ts' };

async function sharedDeclarations() {
  const bundle = await rollup({ input: join(EMITTED, 'standalone.d.ts'), plugins: [dts()] });
  const { output } = await bundle.generate({ format: 'es' });
  return `${readFileSync(new URL('platform.d.ts', import.meta.url), 'utf8')}\n${output[0].code}`;
}

/** An entry only re-exports. */
const fromShared = (code) => code.replace(/from '\.[^']*'/g, "from './shared.js'");

/** Typed arrays take the type of their buffer as an argument only since TypeScript 5.7. */
const withPlainArrays = (code) => code.replace(/\b((?:Float|Int|Uint)\d+Array)<\w+>/g, '$1');

const files = [
  ['shared.d.ts', await sharedDeclarations()],
  ...Object.entries(ENTRIES).map(([name, file]) => [name, fromShared(readFileSync(join(EMITTED, file), 'utf8'))]),
];
rmSync(OUTPUT, { recursive: true, force: true });
mkdirSync(join(OUTPUT, 'ts5.6'), { recursive: true });
for (const [name, code] of files) {
  writeFileSync(join(OUTPUT, name), code);
  writeFileSync(join(OUTPUT, 'ts5.6', name), withPlainArrays(code));
}
