// Which file of dist/ each module goes to. A file of its own lets a bundler leave a module out, side effects and all.
// But each file costs a page a request and Node some memory, so modules that are always used together share one.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const ENTRIES = {
  index: 'src/index.ts',
  node: 'src/node.ts',
  grid: 'src/grid/index.ts',
  'node-grid': 'src/node-grid.ts',
  gallery: 'src/gallery/index.ts',
  cli: 'src/cli/main.ts',
};

const SHARED_FILES = {
  // The grid solver uses the cycle, and nothing else of these.
  preconditioners: /^src\/preconditioners\/(?!amg\/cycle\.ts)/,
  graph: /^src\/graph\//,
  factorisation: /^src\/factorisation\//,
  // Each archive's reader is loaded on demand, with its library.
  'io/tar': /^(src\/io\/tar\.ts|node_modules\/modern-tar\/)/,
  'io/zip': /^(src\/io\/zip\.ts|node_modules\/@zip\.js\/)/,
  io: /^src\/io\//,
  'shaders/matrix': /^shaders\/(quad|slice|basis|bfloat|tail|diagonal)/,
  'shaders/matrix-frames': /^shaders\/(refresh\/(?!each)|copy|frame\/label-matrix)/,
};

/** Nothing for an entry, or a module that the bundler has made, which it places itself. */
export function chunkOf(id: string): string | undefined {
  const path = relative(ROOT, id.replace(/^\0|\?.*$/g, '')).replaceAll('\\', '/');
  // The command imports this entry too, and package.json must know where its side effects are.
  if (path === ENTRIES.node) return 'node/entry';
  if (!/^(src|shaders|node_modules)\//.test(path) || Object.values(ENTRIES).includes(path)) return undefined;
  const shared = Object.entries(SHARED_FILES).find(([, members]) => members.test(path));
  return shared?.[0] ?? path.replace(/^src\/|\.[jt]s$/g, '');
}
