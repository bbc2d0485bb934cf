import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const DRIVERS = fileURLToPath(new URL('drivers/', import.meta.url));
const CACHE = fileURLToPath(new URL('../.cache/bench/', import.meta.url));
const OPTIMISE = ['-std=c++17', '-O3', '-march=native', '-DNDEBUG'];

/** Compiles drivers/<name>.cpp, unless the cache holds it already, and gives the program's path. */
export function compile(name, { compiler, flags, packages }) {
  const source = `${DRIVERS}${name}.cpp`;
  // The processor counts because of -march=native.
  const inputs = [readFileSync(source), readFileSync(`${DRIVERS}driver.h`), OPTIMISE, flags, cpus()[0]?.model];
  const program = `${CACHE}${name}-${createHash('sha256').update(inputs.join()).digest('hex').slice(0, 12)}`;
  if (existsSync(program)) return program;

  console.error(`Compiling the driver for ${name}`);
  mkdirSync(CACHE, { recursive: true });
  const args = [...OPTIMISE, source, '-o', program, ...flags];
  const { status, error, stderr } = spawnSync(compiler, args, { encoding: 'utf8', maxBuffer: Infinity });
  if (status === 0) return program;
  const cause = error ? `there is no ${compiler}` : (stderr.match(/(?:error:|cannot find).*/)?.[0] ?? stderr.trim());
  throw new Error(`Its driver does not compile (${cause}). On Debian: apt-get install ${packages}`);
}
