import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import type { Plugin } from 'vite';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TYPEDOC = join(ROOT, 'node_modules/typedoc/bin/typedoc');

function buildReference(folder: string): Promise<void> {
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [TYPEDOC, '--out', folder], { cwd: ROOT }, (error, stdout, stderr) => {
      if (error) reject(new Error(`The API reference cannot be built.\n${stdout}${stderr}`));
      else resolve();
    });
  });
}

/** Puts the API reference and the docs at api/ of a site. The dev server builds them when they are first asked for. */
export function reference(): Plugin {
  return {
    name: 'reference',
    writeBundle: ({ dir = 'dist' }) => buildReference(join(dir, 'api')),
    configureServer({ middlewares }) {
      const folder = join(ROOT, '.cache/reference');
      const serve = sirv(folder, { dev: true });
      let built: Promise<void> | undefined;
      middlewares.use('/api', (request, response, next) => {
        // The pages' links are relative.
        if (request.originalUrl === '/api') return void response.writeHead(302, { location: '/api/' }).end();
        built ??= buildReference(folder);
        built.then(
          () => serve(request, response, next),
          (error) => {
            built = undefined;
            next(error);
          },
        );
      });
    },
  };
}
