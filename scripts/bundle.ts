import { build, type ESTree, type Plugin, parseAst, type Rolldown, Visitor } from 'vite';

const QUERY = '?bundle';
/** The makers of src/schema.ts, whose results the worker never uses. */
const READERS = ['expecting', 'number', 'whole', 'oneOf', 'object', 'variant', 'Object.keys'];
/** What stands in the worker for the modules that deal with the caller's own objects. */
const STUBS: Record<string, string> = {
  '/src/matrix/sparse-matrix.ts': 'export class SparseMatrix {}',
  '/src/preconditioners/custom.ts': 'export const isCustom = () => false, custom = null, publicMatrix = null;',
};

/** Makes `import source from './worker.js?bundle'` give that module and its imports as one minified string. */
export function bundle(): Plugin {
  return {
    name: 'bundle',
    enforce: 'pre',
    async resolveId(id, importer) {
      if (!id.endsWith(QUERY)) return;
      const resolved = await this.resolve(id.slice(0, -QUERY.length), importer);
      return resolved && resolved.id + QUERY;
    },
    async load(id) {
      if (!id.endsWith(QUERY)) return;
      const { output } = (await build({
        configFile: false,
        logLevel: 'warn',
        publicDir: false,
        plugins: [setUpOnly()],
        build: {
          write: false,
          target: 'es2022',
          modulePreload: false,
          rolldownOptions: { input: id.slice(0, -QUERY.length), treeshake: { manualPureFunctions: READERS } },
        },
      })) as Rolldown.RolldownOutput;
      for (const file of output[0].moduleIds) if (!file.startsWith('\0')) this.addWatchFile(file);
      return { code: `export default ${JSON.stringify(output[0].code)};`, moduleType: 'js' };
    },
  };
}

/**
 * The worker neither reads options nor records launches, and never meets the caller's own objects. A bundler cannot
 * tell that, so this drops `fields` and `build` from each definition, and two modules: a fifth of the worker.
 */
function setUpOnly(): Plugin {
  const nameOf = (member: ESTree.ObjectPropertyKind): string =>
    'key' in member && 'name' in member.key ? String(member.key.name) : '';
  return {
    name: 'set-up-only',
    enforce: 'post',
    transform(code, id) {
      const stub = STUBS[id.slice(id.lastIndexOf('/src/'))];
      if (stub) return stub;
      if (!id.includes('/src/preconditioners/')) return;
      const unused: ESTree.ObjectPropertyKind[] = [];
      new Visitor({
        ObjectExpression({ properties }) {
          if (properties.some((member) => ['setUp', 'analyse'].includes(nameOf(member))))
            unused.push(...properties.filter((member) => ['fields', 'build'].includes(nameOf(member))));
        },
      }).visit(parseAst(code));
      return unused.reduceRight(
        (rest, { start, end }) => rest.slice(0, start) + rest.slice(end).replace(/^\s*,/, ''),
        code,
      );
    },
  };
}
