import { randomUUID } from 'node:crypto';
import { accessSync, constants, fstatSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { vectorsToMatrixMarket } from '../io/write.js';
import { vectorsToCsv, vectorsToNpy } from '../io/write-vectors.js';
import { fileError, usageError } from './command.js';
import { STANDARD_INPUT } from './input-file.js';

/** Refuses, before any time goes into a solve, a path that cannot be written or that is one of `inputs` by any name. */
export function checkOutput(path: string, inputs: string[]): void {
  if (path === STANDARD_INPUT)
    throw usageError('--out needs the name of a file, since standard output carries the report.');
  try {
    const old = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (old?.isDirectory() || /[/\\]$/.test(path)) throw usageError('that is a directory. Name a file in it.');
    if (old) accessSync(path, constants.W_OK);
    if (old && !old.isFile()) return;
    accessSync(dirname(old ? realpathSync(path) : path), constants.W_OK);
    for (const input of inputs) {
      const stats =
        input === STANDARD_INPUT
          ? fstatSync(0, { bigint: true })
          : statSync(input, { bigint: true, throwIfNoEntry: false });
      if (old && stats?.dev === old.dev && stats.ino === old.ino)
        throw usageError('that would overwrite an input. Choose another name.');
    }
  } catch (error) {
    throw fileError(`--out ${path}`, error);
  }
}

/** The format goes by the name, before any .gz. */
function encode(path: string, columns: Float64Array[]): string | Uint8Array {
  if (/\.npy(\.gz)?$/i.test(path)) return vectorsToNpy(columns);
  return /\.csv(\.gz)?$/i.test(path) ? vectorsToCsv(columns) : vectorsToMatrixMarket(columns);
}

/** Writes all of `columns`, gzipped if the name ends in .gz, or else leaves the old file as it was. */
export function writeOutput(path: string, columns: Float64Array[]): void {
  try {
    const plain = encode(path, columns);
    const data = path.endsWith('.gz') ? gzipSync(plain) : plain;
    const old = statSync(path, { throwIfNoEntry: false });
    // A rename would put a plain file in the place of a pipe, a device or a symbolic link.
    if (old && !old.isFile()) writeFileSync(path, data);
    else replace(old ? realpathSync(path) : path, data, old?.mode);
  } catch (error) {
    throw fileError(`--out ${path}`, error);
  }
}

function replace(path: string, data: string | Uint8Array, mode: number | undefined): void {
  const draft = join(dirname(path), `.vcycle-${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, data, { flag: 'wx', flush: true, mode });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
