import { readFile } from 'node:fs/promises';
import { readSolverOptions } from '../api/options.js';
import { METHODS } from '../krylov/methods.js';
import { PRECONDITIONER_TYPES } from '../preconditioners/table.js';
import { isRecord } from '../schema.js';
import { type FlagValues, fileError, numberFlag, usageError } from './command.js';
import { wrap } from './format.js';
import { readColumns, readFewColumns } from './input-file.js';
import { GALLERY_NAMES } from './system.js';

/** Solver options as the user wrote them. The library checks them, so that the command never falls behind it. */
export type RawOptions = Record<string, unknown>;

export const SOLVER_FLAGS = {
  preconditioner: { value: 'SPEC', help: 'a name from the list below, or JSON (default: auto)' },
  method: { value: 'NAME', help: 'a Krylov method from the list below (default: auto)' },
  backend: { value: 'NAME', help: 'auto (the default), webgpu or cpu' },
  rtol: { value: 'X', help: 'stop at norm(b - A x) <= X norm(b) (default: 1e-8)' },
  atol: { value: 'X', help: 'or at norm(b - A x) <= X (default: 0)' },
  'max-iterations': { value: 'N', help: 'give up after N iterations (default: 1000)' },
  restart: { value: 'N', help: 'the iterations after which GMRES starts over' },
  nullspace: { value: 'SPEC', help: 'auto (the default), constant, none, or a file of columns' },
  fixed: { value: 'LIST', help: 'unknowns with x_i = b_i, counted from 0: as 0,5,9 or a file' },
  partitions: { value: 'N', help: 'how many subdomains to split A into' },
  overlap: { value: 'N', help: 'the layers of rows that subdomains share (default: 1)' },
  threads: { value: 'N', help: 'how many CPU threads to use (default: auto)' },
  config: { value: 'FILE', help: 'any solver options as JSON; flags win over it' },
} as const;

/** The names that the flags take, for the help. */
export const CHOICES = [
  `Preconditioners: ${PRECONDITIONER_TYPES.join(', ')}`,
  `Methods: ${Object.keys(METHODS).join(', ')}`,
  `Gallery: ${GALLERY_NAMES}`,
]
  .map(wrap)
  .join('\n');

const NULLSPACE_NAMES = ['auto', 'constant', 'none'];

const namesFile = (spec?: string): spec is string => spec !== undefined && !NULLSPACE_NAMES.includes(spec);

/** The options of the flags and the config file. They are checked before any time goes into reading a matrix. */
export async function loadOptions(flags: FlagValues<typeof SOLVER_FLAGS>): Promise<RawOptions> {
  const { backend, method, preconditioner, nullspace, config } = flags;
  const given = {
    backend,
    method,
    preconditioner: preconditioner && parsePreconditioner(preconditioner),
    rtol: numberFlag('rtol', flags.rtol),
    atol: numberFlag('atol', flags.atol),
    maxIterations: numberFlag('max-iterations', flags['max-iterations']),
    restart: numberFlag('restart', flags.restart),
    nullspace: namesFile(nullspace) ? undefined : nullspace,
    fixed: flags.fixed === undefined ? undefined : await readIndices(flags.fixed),
    partitions: numberFlag('partitions', flags.partitions),
    threads: flags.threads === 'auto' ? 'auto' : numberFlag('threads', flags.threads),
    overlap: numberFlag('overlap', flags.overlap),
  };
  const options = {
    ...(config ? await readConfig(config) : {}),
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
  readSolverOptions(options);
  return options;
}

export const isJson = (spec: string): boolean => /^\s*[{"]/.test(spec);

export const parsePreconditioner = (spec: string): unknown =>
  isJson(spec) ? parseJson('--preconditioner', spec) : spec;

/** The options with the vectors of a --nullspace file, which is read once their length is known. */
export async function addNullspace(options: RawOptions, spec: string | undefined, rows: number): Promise<RawOptions> {
  if (!namesFile(spec)) return options;
  const nullspace = await readFewColumns(spec, rows).catch((error: Error) => {
    throw usageError(`--nullspace takes ${NULLSPACE_NAMES.join(', ')} or a file. ${error.message}`);
  });
  return { ...options, nullspace };
}

/** A list of numbers, or else the name of a file with a column of them. */
async function readIndices(spec: string): Promise<ArrayLike<number>> {
  const listed = spec.split(',').map((word) => (word.trim() === '' ? Number.NaN : Number(word)));
  if (!listed.some(Number.isNaN)) return listed;
  const columns = await readColumns(spec).catch((error: Error) => {
    throw usageError(`--fixed takes indices, as 0,5,9, or a file with a column of them. ${error.message}`);
  });
  if (columns.length === 1) return columns[0];
  throw usageError(`--fixed takes one column of indices, but ${spec} has ${columns.length}.`);
}

async function readConfig(file: string): Promise<RawOptions> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw fileError(file, error);
  });
  // Windows PowerShell redirects to UTF-16. The decoder drops a byte-order mark.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const options = parseJson(file, new TextDecoder(encoding).decode(bytes));
  if (!isRecord(options)) throw usageError(`${file} must hold an object of solver options, such as { "rtol": 1e-10 }.`);
  return options;
}

function parseJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw usageError(
      `${name} is not valid JSON, in which keys and strings take double quotes: ${(error as Error).message.replace(/\s+/g, ' ')}`,
    );
  }
}
