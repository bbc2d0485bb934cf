// The npm package @sparticuz/chromium holds a Chromium for Linux x64 as Brotli archives. Its own unpacker writes
// to fixed names in the shared temporary folder, and cannot give SwiftShader without the 200 MB browser.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const PACKAGE = '@sparticuz/chromium';
const TAR_BLOCK = 512;

export type ChromiumArchive = 'chromium' | 'swiftshader.tar' | 'al2023.tar' | 'fonts.tar';

/** Unpacks the archives, once, into the user's cache. Gives their folder, or nothing if the package is of no use here. */
export function unpackChromium(archives: ChromiumArchive[]): string | undefined {
  const root = process.platform === 'linux' && process.arch === 'x64' ? findPackage() : undefined;
  if (!root) return undefined;
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as { version: string };
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'vcycle', `chromium-${version}`);
  for (const archive of archives) {
    const stamp = join(folder, `${archive}.unpacked`);
    if (existsSync(stamp)) continue;
    const bytes = brotliDecompressSync(readFileSync(join(root, 'bin', `${archive}.br`)));
    if (archive.endsWith('.tar')) for (const [name, file] of tarFiles(bytes)) install(join(folder, name), file);
    else install(join(folder, archive), bytes);
    writeFileSync(stamp, '');
  }
  return folder;
}

/** The package does not export its manifest, so `resolve` cannot find its root. */
function findPackage(): string | undefined {
  const folders = createRequire(import.meta.url).resolve.paths(PACKAGE) ?? [];
  return folders.map((folder) => join(folder, PACKAGE)).find((root) => existsSync(join(root, 'bin')));
}

/** Writes under another name first, so that a second process never loads half a library. */
function install(path: string, bytes: Uint8Array): void {
  const partial = `${path}.${crypto.randomUUID()}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(partial, bytes, { mode: 0o755 });
  renameSync(partial, path);
}

/** The name and the bytes of each regular file in a tar archive. */
function* tarFiles(tar: Buffer): Generator<[string, Buffer]> {
  for (let header = 0; header < tar.length && tar[header] !== 0; ) {
    const field = (from: number, to: number): string => tar.toString('utf8', header + from, header + to).split('\0')[0];
    const start = header + TAR_BLOCK;
    const size = Number.parseInt(field(124, 136), 8);
    if (field(156, 157) === '0') yield [field(0, 100), tar.subarray(start, start + size)];
    header = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}
