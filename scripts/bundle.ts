import { build, type Plugin, type Rolldown } from 'vite';

const QUERY = '?bundle';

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
        plugins: [bundle()],
        build: {
          write: false,
          target: 'es2022',
          modulePreload: false,
          rolldownOptions: {
            checks: { bundlerTimings: false },
            input: id.slice(0, -QUERY.length),
            output: { codeSplitting: false },
          },
        },
      })) as Rolldown.RolldownOutput;
      for (const file of output[0].moduleIds) if (!file.startsWith('\0')) this.addWatchFile(file);
      return { code: `export default ${JSON.stringify(output[0].code)};`, moduleType: 'js' };
    },
  };
}
