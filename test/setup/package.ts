import { execSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    /** A project whose only dependency is the packed package. */
    installed: string;
  }
}

/** Packs the package, which builds all of it, and installs it in an empty folder. */
export default function install(project: TestProject): () => void {
  const app = mkdtempSync(join(tmpdir(), 'vcycle-'));
  const npm = (line: string, cwd: string) => execSync(`npm ${line}`, { cwd, stdio: 'pipe' });
  npm(`pack --ignore-scripts=false --pack-destination "${app}"`, project.config.root);
  const [tarball] = readdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
  npm(`install ./${tarball} --offline --no-audit --no-fund`, app);
  project.provide('installed', app);
  return () => rmSync(app, { recursive: true });
}
